package dev.plusminus.plan.sql;

import dev.plusminus.plan.query.Query;
import dev.plusminus.plan.query.RowScan;
import dev.plusminus.plan.query.RowSteps;
import dev.plusminus.source.rows.Partitionwise;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.catalyst.InternalRow;

/**
 * The side of a join that is read in full, once.
 *
 * @param key computes the key of one of its rows
 * @param columns picks what is needed of it after the join
 */
public record JoinedSide(Query query, RowSteps key, RowSteps columns) {
  /** No one task's share is less than this, since a filter may leave all its rows in a few. */
  private static final long LEAST_A_TASK = 8 << 20;

  /**
   * Gives the arrays of its {@link JoinTable}. Throws {@link NeedsScan} if it takes more than
   * {@code mostBytes}. It belongs inside {@link Jobs#query}.
   */
  Object[] read(long mostBytes) {
    JavaRDD<InternalRow> rows = RowScan.of(query).rows().toJavaRDD();
    long each =
        Math.min(
            mostBytes,
            Math.max(LEAST_A_TASK, 3 * mostBytes / (2L * Math.max(1, rows.getNumPartitions()))));
    JavaRDD<byte[]> packed = Partitionwise.map(rows, packing(key, columns, each));

    // A wave of tasks at a time, so that a side which is too large is found out early and never
    // fills the driver.
    int wave = Math.max(2, Math.min(64, query.spark().sparkContext().defaultParallelism()));
    List<byte[]> parts = new ArrayList<>();
    long bytes = 0;
    for (int from = 0; from < rows.getNumPartitions(); from += wave) {
      for (List<byte[]> partition :
          packed.collectPartitions(
              IntStream.range(from, Math.min(from + wave, rows.getNumPartitions())).toArray())) {
        byte[] part = partition.get(0);
        bytes += part.length;
        if (part.length == 0 || bytes > mostBytes) {
          throw new NeedsScan("the other tables of the join are too large to hold in memory");
        }
        parts.add(part);
      }
    }
    query.checkFilesUnchanged();
    return JoinTable.index(parts);
  }

  private static Partitionwise.Task<InternalRow, byte[]> packing(
      RowSteps key, RowSteps columns, long mostBytes) {
    return (partition, rows) -> JoinTable.pack(rows, key, columns, mostBytes);
  }
}
