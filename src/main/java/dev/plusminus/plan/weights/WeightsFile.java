package dev.plusminus.plan.weights;

import dev.plusminus.result.BadInputException;
import dev.plusminus.source.DataFile;
import dev.plusminus.source.FileTable;
import dev.plusminus.source.text.CsvSurvey;
import dev.plusminus.source.text.RecordFormat;
import dev.plusminus.source.text.TextFile;
import dev.plusminus.source.text.TextOptions;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.DoubleStream;
import java.util.stream.LongStream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructType;

/** Reads weights from a CSV file of {@code column,weight} or {@code index,weight}. */
public final class WeightsFile {
  private WeightsFile() {}

  /** Reads such a file, or a saved MLlib model if the path is a folder. */
  public static Coefficients read(SparkSession spark, String location) {
    Configuration configuration = FileTable.configuration(spark, Map.of());
    Path path = new Path(location);
    try {
      if (path.getFileSystem(configuration).getFileStatus(path).isDirectory()) {
        return SavedModel.read(location, configuration);
      }
    } catch (FileNotFoundException e) {
      throw new BadInputException(
          "The weights %s do not exist.%s",
          DataFile.nameOf(path),
          location.equals("lasso") ? " To fit a lasso, add --response NAME." : "");
    } catch (IOException e) {
      throw new BadInputException(
          "The weights %s cannot be read: %s",
          DataFile.nameOf(path), String.valueOf(e.getMessage()));
    }
    try {
      return readCsv(new TextFile(path, configuration, null));
    } catch (BadInputException e) {
      // The reader's options belong to the input, so they are no advice here.
      String message = String.valueOf(e.getMessage());
      int advice =
          message.contains("--option")
              ? message.lastIndexOf(". ", message.indexOf("--option"))
              : -1;
      throw advice < 0
          ? e
          : new BadInputException(
              "%s. A weights file has the header column,weight or index,weight, and plain numbers"
                  + " such as 1234.5.",
              message.substring(0, advice));
    }
  }

  public static Coefficients readCsv(TextFile file) {
    List<String> header =
        Arrays.stream(CsvSurvey.of(file, new TextOptions(Map.of())).schema().fieldNames())
            .map(RecordFormat::fold)
            .toList();
    boolean named = header.contains("column");
    if (!header.contains("weight") || named == header.contains("index")) {
      throw new BadInputException(
          "%s must have the header column,weight or index,weight, not %s.",
          file, String.join(",", header));
    }
    String schema = (named ? "`column` STRING" : "`index` BIGINT") + ", weight DOUBLE";
    RecordFormat format =
        CsvSurvey.of(
            file,
            new TextOptions(
                Map.of(
                    "schema", schema, "nullValue", "", "multiLine", "true", "totalRow", "false")));
    Set<String> names = new LinkedHashSet<>();
    LongStream.Builder indexAndRow = LongStream.builder();
    DoubleStream.Builder weights = DoubleStream.builder();
    try (RecordFormat.Records rows =
        format.open(file, StructType.fromDDL(schema)).read(0, Long.MAX_VALUE)) {
      int count = 0;
      for (Object[] row = rows.next(); row != null; row = rows.next(), count++) {
        if (count == (named ? Coefficients.MOST_NAMED : Coefficients.MOST)) {
          throw Coefficients.tooMany(named);
        }
        if (row[0] == null || !(row[1] instanceof Double weight) || !Double.isFinite(weight)) {
          throw new BadInputException(
              "Entry %d of %s needs both its %s and a finite weight.",
              count + 1, file, named ? "column" : "index");
        }
        weights.add(weight);
        if (named && !names.add((String) row[0])) {
          throw new BadInputException(
              "%s gives column \"%s\" more than one weight.", file, (String) row[0]);
        } else if (!named && ((long) row[0] < 0 || (long) row[0] >= Integer.MAX_VALUE)) {
          throw new BadInputException(
              "%s has index %d. Indices count from 0, and are below 2^31.", file, (long) row[0]);
        } else if (!named) {
          indexAndRow.add((long) row[0] << 32 | count);
        }
      }
    }
    double[] values = weights.build().toArray();
    return named
        ? Coefficients.named(List.copyOf(names), values)
        : byIndex(indexAndRow.build().sorted().toArray(), values, file);
  }

  private static Coefficients byIndex(long[] indexAndRow, double[] values, TextFile file) {
    int[] indices = Arrays.stream(indexAndRow).mapToInt(both -> (int) (both >> 32)).toArray();
    for (int i = 1; i < indices.length; i++) {
      if (indices[i] == indices[i - 1]) {
        throw new BadInputException("%s gives index %d more than one weight.", file, indices[i]);
      }
    }
    // A list with no gaps claims to be the whole vector, so one that stops short is a mistake.
    boolean whole = indices.length > 0 && indices[indices.length - 1] == indices.length - 1;
    double[] sorted = Arrays.stream(indexAndRow).mapToDouble(both -> values[(int) both]).toArray();
    return new Coefficients(
        List.of(), indices, sorted, whole ? indices.length : -1, null, List.of());
  }
}
