package dev.plusminus.source.text;

import dev.plusminus.result.Warning;
import java.io.Serializable;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/** How the records of a table's text files are read, as worked out from the first of them. */
public interface RecordFormat extends Serializable {

  StructType schema();

  /** What was worked out, for the result. */
  Map<String, String> detected();

  /** The guesses that could well be wrong. */
  default List<Warning> warnings() {
    return List.of();
  }

  /** Why the files must be read from their start; null if any byte range can be read. */
  @Nullable String whyNotSplittable();

  /** Refuses columns that the surveyed lines already show to be unreadable. */
  void check(StructType required);

  /** Prepares to read the required columns of one file. */
  FileRecords open(TextFile file, StructType required);

  /** One file, of which any number of ranges may be read. */
  interface FileRecords {
    /** The records that start at or after {@code start} and before {@code end}. */
    Records read(long start, long end);
  }

  /** A stream of rows. */
  interface Records extends AutoCloseable {
    /**
     * The next row's cells, or null. A struct is an array too, an array a list, and text a string.
     */
    @Nullable Object @Nullable [] next();

    @Override
    void close();
  }

  /** The key by which column names are matched. */
  static String fold(String name) {
    return java.text.Normalizer.normalize(name.strip(), java.text.Normalizer.Form.NFC)
        .toLowerCase(Locale.ROOT);
  }
}
