package dev.plusminus.input;

import dev.plusminus.message.Connectors;
import dev.plusminus.result.BadInputException;
import dev.plusminus.text.TextFile;
import java.io.InterruptedIOException;
import java.net.SocketException;
import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.hadoop.fs.Path;
import org.apache.spark.SparkThrowable;
import org.apache.spark.sql.AnalysisException;
import org.jspecify.annotations.Nullable;

/** Finds the user's mistake, if there is one, in what Spark threw. */
public final class Faults {
  private static final int LONGEST_CHAIN = 50;
  private static final Pattern FILE =
      Pattern.compile(
          "(?:reading|converted in|footer for) file:? (?:\\w*FileStatus\\{path=)?(\\S+?)[.;](?:"
              + " |$)");
  private static final Pattern CODEC = Pattern.compile("hadoop\\.io\\.compress\\.(\\w+)Codec");
  private static final Pattern COLON_IN_NAME =
      Pattern.compile("Relative path in absolute URI: \\.(.*)\\.crc");

  /** Failures whose own words tell a user nothing. */
  private static final Pattern FOR_PROGRAMMERS =
      Pattern.compile(
          "NullPointer|OutOfBounds|ClassCast|NegativeArraySize|"
              + " .*(Exception|\\b(java|org|scala)\\.\\w|[{@\\p{Cc}])");

  private static final int LONGEST_DETAIL = 200;

  private Faults() {}

  public static List<Throwable> chain(Throwable thrown) {
    return Stream.iterate(thrown, Objects::nonNull, Throwable::getCause)
        .limit(LONGEST_CHAIN)
        .toList();
  }

  public static <T extends Throwable> @Nullable T find(Throwable thrown, Class<T> type) {
    return chain(thrown).stream().filter(type::isInstance).map(type::cast).findFirst().orElse(null);
  }

  /** Whether a column was not found, by name or in SQL. */
  public static boolean isUnknownColumn(Throwable thrown) {
    return thrown instanceof UnknownColumnException
        || (thrown instanceof AnalysisException
            && String.valueOf(thrown.getMessage())
                .matches("(?s)\\[(UNRESOLVED_COLUMN|FIELD_NOT_FOUND).*"));
  }

  /** One clear message for bad input; null if the failure is of another kind. */
  public static @Nullable String explain(Throwable thrown) {
    List<Throwable> chain = chain(thrown);
    for (Throwable cause : chain) {
      if (cause instanceof BadInputException
          || cause instanceof UnknownColumnException
          || cause instanceof Widening.Conflict) {
        return cause.getMessage();
      }
    }
    String ofFile = aboutFile(chain);
    if (ofFile != null) {
      return ofFile;
    }
    // Spark wraps a database's own words in vaguer ones.
    SQLException database = find(thrown, SQLException.class);
    for (Throwable cause : database == null ? chain : List.<Throwable>of(database)) {
      String message = firstSentences(cause);
      if (cause instanceof AnalysisException
          || isAboutData(cause)
          || message.contains("DATA_SOURCE_NOT_FOUND")) {
        return message;
      }
      if (cause instanceof SQLException
          || (cause instanceof ClassNotFoundException && isIn(cause, "jdbc"))) {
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
        return message + " " + firstSentences(chain.get(chain.size() - 1));
      }
      if (cause instanceof IllegalArgumentException
          && (isIn(cause, "Options") || isIn(cause, "hadoop.fs.Path"))) {
        return message;
      }
    }
    return null;
  }

  /** Spark names the file, if at all, in one link of the chain, and the cause in the last. */
  private static @Nullable String aboutFile(List<Throwable> chain) {
    Throwable root = chain.get(chain.size() - 1);
    Matcher colon = COLON_IN_NAME.matcher(firstSentences(root));
    if (colon.find()) {
      return "Hadoop cannot open a local file with a colon in its name. Rename "
          + colon.group(1)
          + ".";
    }
    Matcher file =
        FILE.matcher(chain.stream().map(Faults::firstSentences).collect(Collectors.joining(" ")));
    if (!file.find() || isOfNetwork(chain.get(0))) {
      return null;
    }
    String name =
        TextFile.nameOf(
            new Path(
                URLDecoder.decode(
                    file.group(1).replace("+", "%2B").replaceAll("%(?!\\p{XDigit}{2})", "%25"),
                    StandardCharsets.UTF_8)));
    return chain.stream().anyMatch(cause -> isIn(cause, "parquet"))
        ? rejected(name, chain.get(0))
        : null;
  }

  /**
   * Spark looks a value up in its dictionary only when it is used, so a damaged index fails outside
   * the reader. The JVM leaves the stack out of an exception that it throws often.
   */
  public static boolean isOfDictionary(Throwable thrown) {
    return thrown instanceof ArrayIndexOutOfBoundsException
        && (thrown.getStackTrace().length == 0 || isIn(thrown, "ParquetDictionary"));
  }

  /** A failure of the network is not a file's fault. */
  static boolean isOfNetwork(Throwable thrown) {
    return chain(thrown).stream()
        .anyMatch(
            cause ->
                cause instanceof InterruptedIOException
                    || cause instanceof SocketException
                    || cause instanceof InterruptedException
                    || cause instanceof java.nio.channels.ClosedByInterruptException);
  }

  /** The sentence for a file that Parquet's or Spark's reader will not read. */
  public static String rejected(String file, Throwable thrown) {
    List<Throwable> chain = chain(thrown);
    Throwable root = chain.get(chain.size() - 1);
    String detail = firstSentences(root).replaceFirst("^\\[[\\w.]+] ", "").replaceFirst("\\.$", "");
    Matcher codec = CODEC.matcher(detail);
    if (root instanceof ClassNotFoundException && codec.find()) {
      return file
          + " is compressed with "
          + codec.group(1)
          + ", for which Spark has no codec. Write it with snappy, gzip, zstd or lz4.";
    }
    if (root.getClass().getSimpleName().equals("SchemaColumnConvertNotSupportedException")
        || (root instanceof UnsupportedOperationException
            && isIn(root, "parquet.column.Dictionary"))) {
      return Widening.otherType(
          file, detail.startsWith("column") ? detail : "Spark cannot convert it");
    }
    boolean isPlain =
        root.getMessage() != null
            && !FOR_PROGRAMMERS.matcher(root.getClass().getName() + " " + detail).find()
            && detail.length() <= LONGEST_DETAIL;
    return file
        + " cannot be read as Parquet: it is damaged, or uses a feature that Spark's reader lacks"
        + (isPlain ? " (" + detail + ")." : ".");
  }

  private static boolean isIn(Throwable thrown, String part) {
    return Arrays.stream(thrown.getStackTrace())
        .limit(12)
        .anyMatch(frame -> frame.getClassName().contains(part));
  }

  /**
   * SQL's class 22 is a value that an expression cannot take, such as a bad cast or a zero divisor.
   */
  private static boolean isAboutData(Throwable thrown) {
    return thrown instanceof SparkThrowable spark
        && String.valueOf(spark.getSqlState()).startsWith("22");
  }

  /** A message without the query plan or the stack that Spark puts after it. */
  private static String firstSentences(Throwable thrown) {
    String message = String.valueOf(thrown.getMessage()).strip().lines().findFirst().orElse("");
    return message
        .replaceFirst("\\s*SQLSTATE: \\w+.*", "")
        .replaceFirst("; line \\d+ pos \\d+;?$", "");
  }
}
