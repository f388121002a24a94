package dev.plusminus.source.text;

import dev.plusminus.source.DataFile;
import dev.plusminus.source.FileTable;
import java.util.List;
import org.apache.hadoop.conf.Configuration;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/** Looks through a table's text files until some date in a column tells days from months. */
public final class DateOrders {
  private static final int MOST_FILES = 40;
  private static final int RANGES_A_FILE = 16;
  private static final int RANGE_BYTES = 1 << 16;

  /** A file that can be read only from its start is read this far. */
  private static final int HEAD_BYTES = 32 << 20;

  private DateOrders() {}

  /** Null if the order does not matter, or if nothing settles it. */
  public static @Nullable DateOrder find(
      FileTable relation, StrictFileFormat format, List<String> path) {
    DataType type = DataTypes.StringType;
    for (int depth = path.size() - 1; depth >= 0; depth--) {
      type = new StructType().add(path.get(depth), type);
    }
    Configuration configuration = relation.configuration();
    List<DataFile.InPartition> files = relation.files();
    DateOrder.Evidence evidence = new DateOrder.Evidence();
    int tried = Math.min(files.size(), MOST_FILES);
    for (int i = 0; i < tried && !evidence.isEnough(); i++) {
      DataFile file = files.get((int) ((long) i * files.size() / tried)).file();
      RecordFormat.FileRecords records =
          format
              .records()
              .open(
                  new TextFile(file.path(), configuration, format.options().encoding()),
                  (StructType) type);
      boolean inRanges = format.whyNotSplittable() == null;
      long step = inRanges ? Math.max(RANGE_BYTES, file.length() / RANGES_A_FILE) : file.length();
      for (long start = 0; start < file.length() && !evidence.isEnough(); start += step) {
        try (RecordFormat.Records range =
            records.read(start, start + (inRanges ? RANGE_BYTES : HEAD_BYTES))) {
          add(range, evidence);
        }
      }
    }
    return evidence.order();
  }

  private static void add(RecordFormat.Records range, DateOrder.Evidence evidence) {
    String latest = "";
    for (Object cell = range.next(); cell != null && !evidence.isEnough(); cell = range.next()) {
      while (cell instanceof Object[] fields) {
        cell = fields[0];
      }
      if (cell instanceof String text && !text.equals(latest)) {
        latest = text;
        evidence.add(text);
      }
    }
  }
}
