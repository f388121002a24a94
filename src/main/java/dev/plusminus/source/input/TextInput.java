package dev.plusminus.source.input;

import dev.plusminus.result.BadInputException;
import dev.plusminus.result.Warning;
import dev.plusminus.source.DataFile;
import dev.plusminus.source.FileTable;
import dev.plusminus.source.text.CsvSurvey;
import dev.plusminus.source.text.JsonSurvey;
import dev.plusminus.source.text.RecordFormat;
import dev.plusminus.source.text.StrictFileFormat;
import dev.plusminus.source.text.TextFile;
import dev.plusminus.source.text.TextOptions;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.apache.hadoop.conf.Configuration;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructType;

/**
 * Opens CSV or JSON files with the strict readers.
 *
 * @param given the user's options
 * @param forSpark the same, with any that listing needs
 */
record TextInput(
    SparkSession spark,
    String location,
    String label,
    String format,
    Map<String, String> given,
    Map<String, String> forSpark) {

  private static final int MOST_PASSED_OVER = 100;

  Input open(String firstName, Configuration configuration) {
    Optional<String> sparkOnly = ReaderOptions.onlySparkHas(given.keySet());
    if (sparkOnly.isPresent()) {
      return bySpark(sparkOnly.get(), firstName);
    }
    // Spark lists the files and finds their partition columns; its text format reads none of them.
    FileTable relation =
        Input.of(
                Inputs.load(
                    spark,
                    "text",
                    withoutReaderOptions(),
                    StructType.fromDDL("__line string"),
                    location))
            .relation()
            .orElseThrow();
    List<DataFile> files = relation.files().stream().map(DataFile.InPartition::file).toList();
    if (files.isEmpty()) {
      throw new BadInputException(
          "The input %s has no data files at its top or in key=value folders. Try --option"
              + " recursiveFileLookup=true.",
          label);
    }
    TextOptions options =
        new TextOptions(given)
            .without(Partitions.of(relation).map(Partitions::names).orElse(List.of()));
    // Spark writes a file with no rows for an empty partition, and such a file shows no types.
    TextFile first =
        files.stream()
            .limit(MOST_PASSED_OVER)
            .map(file -> new TextFile(file.path(), configuration, options.encoding()))
            .filter(file -> file.hasLines(format.equals("csv") ? 2 : 1))
            .findFirst()
            .orElseGet(() -> new TextFile(files.get(0).path(), configuration, options.encoding()));
    DataFile last = files.get(files.size() - 1);
    RecordFormat records =
        format.equals("csv")
            ? CsvSurvey.of(first, options)
            : JsonSurvey.of(
                first,
                new TextFile(last.path(), configuration, options.encoding()),
                last.length(),
                options);
    StrictFileFormat strict = new StrictFileFormat(spark, records, options);
    if (options.encoding() == null && "windows-1252".equals(records.detected().get("encoding"))) {
      strict.noteLegacy(first);
    }
    return new Input(
        relation.readAs(records.schema(), strict).toDataset(),
        label,
        records.detected(),
        List.of(),
        1);
  }

  private Map<String, String> withoutReaderOptions() {
    Map<String, String> listing = new HashMap<>(forSpark);
    listing.keySet().removeIf(key -> key.equalsIgnoreCase("encoding"));
    return listing;
  }

  private Input bySpark(String option, String firstName) {
    for (String own :
        List.of(
            "skipRows", "totalRow", "decimal", "thousands", "dateOrder", "currency", "rowNames")) {
      if (given.keySet().stream().anyMatch(own::equalsIgnoreCase)) {
        throw new BadInputException(
            "--option %s needs Spark's own reader, which has no --option %s. Leave one out.",
            option, own);
      }
    }
    Map<String, String> options = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    options.putAll(
        Map.of(
            "header", "true", "inferSchema", "true", "mode", "FAILFAST", "enforceSchema", "false"));
    options.putAll(forSpark);
    if (firstName.matches("(?i).*\\.(tsv|tab)(\\.\\w+)?") && !options.containsKey("delimiter")) {
      options.putIfAbsent("sep", "\t");
    }
    Warning warning =
        new Warning(
            "spark-reader",
            "--option "
                + option
                + " is one that only Spark's own reader has. That reader detects nothing, checks"
                + " less, and scans the files for their schema.");
    return new Input(
        Inputs.load(spark, format, options, null, location), label, Map.of(), List.of(warning), 2);
  }
}
