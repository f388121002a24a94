package dev.plusminus.input;

import dev.plusminus.result.Warning;
import dev.plusminus.text.RecordFormat;
import dev.plusminus.text.StrictFileFormat;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.execution.datasources.HadoopFsRelation;
import org.apache.spark.sql.execution.datasources.LogicalRelation;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.Metadata;
import org.apache.spark.sql.types.MetadataBuilder;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/**
 * A table that is ready to be queried.
 *
 * @param label what messages call it
 * @param detected what was worked out about its files
 * @param metadataQueries the passes made to list it and find its schema
 */
public record Input(
    Dataset<Row> data,
    String label,
    Map<String, String> detected,
    List<Warning> warnings,
    int metadataQueries) {
  /** The key in {@code detected} of the columns that were left out for their type. */
  static final String UNREADABLE = "unreadableColumns";

  /** The files behind the table, if it is nothing but files. */
  Optional<HadoopFsRelation> relation() {
    return data.queryExecution().analyzed() instanceof LogicalRelation logical
            && logical.relation() instanceof HadoopFsRelation relation
        ? Optional.of(relation)
        : Optional.empty();
  }

  /** Whether the types of the columns were guessed from text. */
  public boolean isSurveyed() {
    return detected.containsKey("encoding");
  }

  /**
   * How to read a column of numbers that a query uses as a code.
   *
   * @param matched the strings that it is compared with
   */
  public record Code(boolean asWritten, List<String> matched) {}

  /** The same surveyed files, with some columns read as codes. */
  public Input with(Map<List<String>, Code> codes) {
    HadoopFsRelation files = relation().orElseThrow();
    StructType schema = with(codes, files.dataSchema(), List.of());
    return new Input(
        StrictFileFormat.read(files, schema, files.fileFormat()),
        label,
        detected,
        warnings,
        metadataQueries);
  }

  private static StructType with(
      Map<List<String>, Code> codes, StructType type, List<String> outer) {
    List<StructField> fields = new ArrayList<>();
    for (StructField field : type.fields()) {
      List<String> path = Stream.concat(outer.stream(), Stream.of(field.name())).toList();
      Code code = codes.get(path);
      if (code != null) {
        Metadata matched =
            new MetadataBuilder()
                .putStringArray(RecordFormat.MATCHED, code.matched().toArray(String[]::new))
                .build();
        fields.add(
            new StructField(
                field.name(),
                code.asWritten() ? DataTypes.StringType : field.dataType(),
                true,
                matched));
      } else if (field.dataType() instanceof StructType inner) {
        fields.add(DataTypes.createStructField(field.name(), with(codes, inner, path), true));
      } else {
        fields.add(field);
      }
    }
    return DataTypes.createStructType(fields);
  }

  /** What to add to a message about an unknown column. */
  public String noteOnColumns() {
    return detected.containsKey(UNREADABLE)
        ? " Spark cannot read the Parquet type of "
            + detected.get(UNREADABLE)
            + ". To use that, write it as another type. Until then, only the first file's columns"
            + " are known."
        : "";
  }

  /** Whether the table's columns were taken from one of several Parquet or ORC files. */
  public boolean mayGainColumns() {
    HadoopFsRelation relation = relation().orElse(null);
    return relation != null
        && metadataQueries > 0
        && relation.fileFormat().getClass().getSimpleName().matches("(Parquet|Orc)FileFormat")
        && Scala.map(relation.options()).keySet().stream()
            .noneMatch("mergeSchema"::equalsIgnoreCase)
        && relation.inputFiles().length > 1;
  }

  /** A caller's own Dataset. */
  public static Input of(Dataset<?> data) {
    return new Input(data.toDF(), "the Dataset", Map.of(), List.of(), 0);
  }
}
