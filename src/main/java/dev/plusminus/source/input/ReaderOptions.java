package dev.plusminus.source.input;

import dev.plusminus.message.Suggestions;
import dev.plusminus.result.BadInputException;
import dev.plusminus.source.text.TextOptions;
import dev.plusminus.spark.Scala;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.apache.spark.sql.catalyst.csv.CSVOptions;
import org.apache.spark.sql.catalyst.json.JSONOptions;
import org.apache.spark.sql.execution.datasources.orc.OrcOptions;
import org.apache.spark.sql.execution.datasources.parquet.ParquetOptions;

/** The reader options that plain files can take. Spark would ignore a mistyped one in silence. */
final class ReaderOptions {
  private ReaderOptions() {}

  /** Refuses an option that nothing knows. Parquet and ORC pass over those of text. */
  static void check(String format, Set<String> given) {
    List<String> known = new ArrayList<>(TextOptions.NAMES);
    known.addAll(List.of("ignoreCorruptFiles", "ignoreMissingFiles"));
    known.addAll(
        Scala.list(
            (switch (format) {
                  case "csv" -> CSVOptions.getAllOptions();
                  case "json" -> JSONOptions.getAllOptions();
                  case "orc" -> OrcOptions.getAllOptions();
                  default -> ParquetOptions.getAllOptions();
                })
                .toList()));
    known.add("timeZone");
    for (String key : given) {
      if (!isOfHadoop(key) && known.stream().noneMatch(key::equalsIgnoreCase)) {
        throw new BadInputException(
            "--option %s is not an option for %s. %s",
            key, format, Suggestions.forName(key, new LinkedHashSet<>(known)));
      }
    }
  }

  /** An option that the strict text readers cannot act on, if there is one. */
  static Optional<String> onlySparkHas(Set<String> given) {
    return given.stream()
        .filter(
            key -> !isOfHadoop(key) && TextOptions.NAMES.stream().noneMatch(key::equalsIgnoreCase))
        .findFirst();
  }

  private static boolean isOfHadoop(String key) {
    return key.contains(".");
  }
}
