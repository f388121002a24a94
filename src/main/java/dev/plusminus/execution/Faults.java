package dev.plusminus.execution;

import dev.plusminus.message.Causes;
import dev.plusminus.message.Connectors;
import dev.plusminus.message.Secrets;
import dev.plusminus.result.BadInputException;
import dev.plusminus.source.input.Input;
import dev.plusminus.source.input.TableFormats;
import dev.plusminus.source.input.UnknownColumnException;
import dev.plusminus.source.parquet.ParquetFaults;
import dev.plusminus.source.parquet.Widening;
import dev.plusminus.spark.DataErrors;
import java.io.FileNotFoundException;
import java.sql.SQLException;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.apache.spark.sql.AnalysisException;
import org.jspecify.annotations.Nullable;

/** Finds the user's mistake, if there is one, in what Spark threw. */
final class Faults {
  private static final Pattern MISSING_CONNECTOR =
      Pattern.compile(
          "(?i)(?:find the data source: |Cannot find catalog plugin class .*?|Unsupported data"
              + " source type for direct query on files: )(delta|iceberg)");

  private Faults() {}

  /** One clear message for bad input; null if the failure is of another kind. */
  private static @Nullable String explain(Throwable thrown) {
    List<Throwable> chain = Causes.chain(thrown);
    for (Throwable cause : chain) {
      if (cause instanceof BadInputException
          || cause instanceof UnknownColumnException
          || cause instanceof Widening.Conflict) {
        return cause.getMessage();
      }
    }
    Matcher connector =
        MISSING_CONNECTOR.matcher(
            chain.stream().map(Causes::firstSentences).collect(Collectors.joining(" ")));
    if (connector.find()) {
      String format = connector.group(1).toLowerCase(Locale.ROOT);
      return "Spark has no connector for " + format + ". " + TableFormats.connectorAdvice(format);
    }
    String ofFile = ParquetFaults.explain(chain);
    if (ofFile != null) {
      return ofFile;
    }
    // Spark wraps a database's own words in vaguer ones.
    SQLException database = Causes.find(thrown, SQLException.class);
    for (Throwable cause : database == null ? chain : List.<Throwable>of(database)) {
      String message = Causes.firstSentences(cause);
      if (cause instanceof AnalysisException
          || DataErrors.isOne(cause)
          || (cause instanceof FileNotFoundException && Causes.isIn(cause, "FileScanRDD"))
          || message.contains("DATA_SOURCE_NOT_FOUND")) {
        return message;
      }
      if (cause instanceof SQLException
          || (cause instanceof ClassNotFoundException && Causes.isIn(cause, "jdbc"))) {
        return "The database cannot be read: "
            + message
            + (message.contains("No suitable driver") || cause instanceof ClassNotFoundException
                ? ". Put its JDBC driver on Spark's class path."
                : "");
      }
      if (Connectors.isMissing(cause)) {
        return Connectors.advice(cause);
      }
      if (message.matches(
              "(?s).*(FAILED_READ_FILE|CANNOT_READ_FILE_FOOTER|MALFORMED_RECORD|CSV header does not"
                  + " conform|Encountered error while reading file|Parquet column cannot be"
                  + " converted|CANNOT_MERGE).*")
          && !message.startsWith("Job aborted")) {
        return message + " " + Causes.firstSentences(chain.get(chain.size() - 1));
      }
      if (cause instanceof IllegalArgumentException
          && (Causes.isIn(cause, "Options") || Causes.isIn(cause, "hadoop.fs.Path"))) {
        return message;
      }
    }
    return null;
  }

  /** The exception to throw instead, with no secret in it; null if this one will do. */
  static @Nullable RuntimeException plain(Exception failure, List<Input> inputs, Secrets secrets) {
    String message = explain(failure);
    if (message != null) {
      String note =
          UnknownColumnException.isOne(failure)
              ? inputs.stream().map(Input::noteOnColumns).distinct().collect(Collectors.joining())
              : "";
      return new BadInputException("%s", secrets.mask(message + note));
    }
    String chain =
        Causes.chain(failure).stream()
            .map(Throwable::toString)
            .collect(Collectors.joining("\nCaused by: "));
    if (secrets.mask(chain).equals(chain)) {
      return null;
    }
    RuntimeException masked = new IllegalStateException(secrets.mask(chain));
    masked.setStackTrace(failure.getStackTrace());
    return masked;
  }
}
