package dev.plusminus.plan.columnar;

import java.util.function.Consumer;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.vectorized.ColumnarBatch;

/**
 * Some rows of a batch.
 *
 * @param rows its first {@code count} entries, which rise
 */
@SuppressWarnings("ArrayRecordComponent") // A view of a reused array.
public record Selection(ColumnarBatch batch, int[] rows, int count) {
  /** No selection has more. Their arrays then stay in the processor's cache. */
  public static final int MOST = 1024;

  public InternalRow row(int place) {
    return batch.getRow(rows[place]);
  }

  /**
   * Hands on all the rows from {@code from} up to {@code to}, in an array of {@link #MOST} that is
   * reused.
   */
  public static void each(
      ColumnarBatch batch, int from, int to, int[] rows, Consumer<Selection> next) {
    for (int first = from; first < to; first += MOST) {
      int count = Math.min(MOST, to - first);
      for (int i = 0; i < count; i++) {
        rows[i] = first + i;
      }
      next.accept(new Selection(batch, rows, count));
    }
  }
}
