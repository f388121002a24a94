package dev.plusminus.blocks;

import dev.plusminus.input.DataFile;
import dev.plusminus.storage.Reads;
import java.io.IOException;
import java.io.Serializable;
import java.util.List;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.vectorized.ColumnarBatch;

/** Reads blocks of one file format on an executor. */
interface BlockFormat extends Serializable {
  /**
   * Takes the scanned rows of some blocks, in order. A row may be reused once it has been taken.
   */
  interface Sink {
    void accept(InternalRow row);

    default void accept(ColumnarBatch batch, int from, int to) {
      for (int row = from; row < to; row++) {
        accept(batch.getRow(row));
      }
    }

    void endBlock();
  }

  /** Some of a file's blocks, numbered within it and rising. */
  @SuppressWarnings("ArrayRecordComponent") // Only carried.
  record Work(DataFile.InPartition file, List<RowGroup> rowGroups, long[] blocks)
      implements Serializable {}

  /** Reads one task's blocks. */
  Reads read(List<Work> files, Sink sink) throws IOException;
}
