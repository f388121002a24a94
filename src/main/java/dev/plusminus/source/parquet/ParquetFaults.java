package dev.plusminus.source.parquet;

import static java.util.Objects.requireNonNull;

import dev.plusminus.message.Causes;
import dev.plusminus.source.DataFile;
import java.io.EOFException;
import java.io.FileNotFoundException;
import java.io.InterruptedIOException;
import java.net.SocketException;
import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import java.nio.file.FileSystemException;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.apache.hadoop.fs.ChecksumException;
import org.apache.hadoop.fs.Path;
import org.apache.parquet.crypto.ParquetCryptoRuntimeException;
import org.apache.spark.TaskKilledException;
import org.jspecify.annotations.Nullable;

/** Says in a sentence why a Parquet file could not be read. */
public final class ParquetFaults {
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

  private static final Pattern FILE_SYSTEMS =
      Pattern.compile(
          "java\\.io\\.(FileInputStream|RandomAccessFile)|sun\\.nio\\.(ch|fs)\\.|software\\.amazon\\.|com\\.amazonaws\\.|org\\.apache\\.hadoop\\.(ipc|hdfs|security|fs\\.s3a)\\.");

  private static final int LONGEST_DETAIL = 200;

  private ParquetFaults() {}

  /** Spark names the file, if at all, in one link of the chain, and the cause in the last. */
  public static @Nullable String explain(List<Throwable> chain) {
    Throwable root = chain.get(chain.size() - 1);
    Matcher colon = COLON_IN_NAME.matcher(Causes.firstSentences(root));
    if (colon.find()) {
      return "Hadoop cannot open a local file with a colon in its name. Rename "
          + colon.group(1)
          + ".";
    }
    Matcher file =
        FILE.matcher(chain.stream().map(Causes::firstSentences).collect(Collectors.joining(" ")));
    if (!file.find() || isNotOfFile(chain.get(0))) {
      return null;
    }
    String name =
        DataFile.nameOf(
            new Path(
                URLDecoder.decode(
                    file.group(1).replace("+", "%2B").replaceAll("%(?!\\p{XDigit}{2})", "%25"),
                    StandardCharsets.UTF_8)));
    // The JVM leaves the stack out of an exception that it throws often.
    return chain.stream().anyMatch(cause -> Causes.isIn(cause, "parquet"))
            || (root.getStackTrace().length == 0 && name.matches("(?i).*\\.(parquet|parq|pq)"))
        ? rejected(name, chain.get(0))
        : null;
  }

  /**
   * Spark looks a value up in its dictionary only when it is used, so a damaged index fails outside
   * the reader. The JVM leaves the stack out of an exception that it throws often.
   */
  public static boolean isOfDictionary(Throwable thrown) {
    return thrown instanceof IndexOutOfBoundsException
        && (thrown.getStackTrace().length == 0 || Causes.isIn(thrown, "ParquetDictionary"));
  }

  /** A failure of the network is not a file's fault. */
  private static boolean isOfNetwork(Throwable thrown) {
    return Causes.chain(thrown).stream()
        .anyMatch(
            cause ->
                cause instanceof InterruptedIOException
                    || cause instanceof SocketException
                    || cause instanceof InterruptedException
                    || cause instanceof java.nio.channels.ClosedByInterruptException);
  }

  /** The sentence for a file that Parquet's or Spark's reader will not read. */
  public static String rejected(String file, Throwable thrown) {
    List<Throwable> chain = Causes.chain(thrown);
    Throwable root = chain.get(chain.size() - 1);
    String detail =
        Causes.firstSentences(root).replaceFirst("^\\[[\\w.]+] ", "").replaceFirst("\\.$", "");
    if (COLON_IN_NAME.matcher(detail).find()) {
      return requireNonNull(explain(chain));
    }
    Matcher codec = CODEC.matcher(detail);
    if (root instanceof ClassNotFoundException && codec.find()) {
      return file
          + " is compressed with "
          + codec.group(1)
          + ", for which Spark has no codec. Write it with snappy, gzip, zstd or lz4.";
    }
    if (root.getClass().getSimpleName().equals("SchemaColumnConvertNotSupportedException")
        || (root instanceof UnsupportedOperationException
            && Causes.isIn(root, "parquet.column.Dictionary"))) {
      return Widening.otherType(
          file, detail.startsWith("column") ? detail : "Spark cannot convert it");
    }
    boolean isPlain =
        root.getMessage() != null
            && !FOR_PROGRAMMERS.matcher(root.getClass().getName() + " " + detail).find()
            && detail.length() <= LONGEST_DETAIL;
    if (isOfFileSystem(root)) {
      return file + " cannot be read: " + detail + ".";
    }
    if (chain.stream().anyMatch(cause -> cause instanceof ParquetCryptoRuntimeException)) {
      return file + " is encrypted, and Spark has not been given its keys.";
    }
    return file
        + " cannot be read as Parquet: it is damaged, or uses a feature that Spark's reader lacks"
        + (isPlain ? " (" + detail + ")." : ".");
  }

  /** The file system refused, or failed. A short file or a bad checksum is the file's own fault. */
  private static boolean isOfFileSystem(Throwable root) {
    return root instanceof FileNotFoundException
        || root instanceof FileSystemException
        || (!(root instanceof EOFException || root instanceof ChecksumException)
            && Arrays.stream(root.getStackTrace())
                .limit(1)
                .anyMatch(frame -> FILE_SYSTEMS.matcher(frame.getClassName()).lookingAt()));
  }

  /**
   * Whether a failure says nothing of the file: it lies in the network, in a cancelled task or in a
   * filter.
   */
  static boolean isNotOfFile(Throwable thrown) {
    Throwable root = Causes.root(thrown);
    return isOfNetwork(thrown)
        || root instanceof TaskKilledException
        || Arrays.stream(root.getStackTrace())
            .anyMatch(frame -> frame.getClassName().contains("ParquetFilters"));
  }
}
