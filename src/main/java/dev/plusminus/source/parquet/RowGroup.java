package dev.plusminus.source.parquet;

import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/**
 * How one Parquet row group divides into blocks.
 *
 * @param index its place in the file
 * @param lead the place of the column whose pages are the blocks; −1 if the row group is one block
 * @param pages those that may hold a row which passes the filter; null if all may
 */
@SuppressWarnings("ArrayRecordComponent") // Only carried.
public record RowGroup(int index, int lead, int blocks, int @Nullable [] pages)
    implements Serializable {
  int page(int block) {
    return pages == null ? block : pages[block];
  }
}
