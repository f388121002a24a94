package dev.plusminus.source.parquet;

import dev.plusminus.design.BlockStatistics;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import org.apache.parquet.hadoop.metadata.ColumnChunkMetaData;
import org.apache.parquet.internal.column.columnindex.ColumnIndex;
import org.apache.parquet.internal.column.columnindex.OffsetIndex;

/**
 * The pages of one column in one row group: each one's rows and, where known, the count and range
 * of its values.
 */
final class Pages {
  private final long[] rows;
  private final long[] nulls;
  private final double[] lows;
  private final double[] highs;
  private boolean hasRanges;

  private Pages(int count) {
    rows = new long[count];
    nulls = new long[count];
    lows = new double[count];
    highs = new double[count];
    Arrays.fill(lows, Double.NaN);
    Arrays.fill(highs, Double.NaN);
  }

  static Pages read(
      ParquetFile file, ColumnChunkMetaData column, long groupRows, boolean withRanges)
      throws IOException {
    file.hold(column.getOffsetIndexReference());
    OffsetIndex offsets = file.reader().readOffsetIndex(column);
    Pages pages = new Pages(offsets.getPageCount());
    Arrays.setAll(
        pages.rows,
        page -> offsets.getLastRowIndex(page, groupRows) - offsets.getFirstRowIndex(page) + 1);
    if (withRanges) {
      file.hold(column.getColumnIndexReference());
      ColumnIndex index = file.reader().readColumnIndex(column);
      if (index != null) {
        pages.hasRanges = true;
        List<Long> nullCounts = index.getNullCounts();
        if (nullCounts != null) {
          Arrays.setAll(pages.nulls, nullCounts::get);
        }
        List<ByteBuffer> least = index.getMinValues();
        List<ByteBuffer> greatest = index.getMaxValues();
        Arrays.setAll(
            pages.lows, page -> StoredNumbers.decode(column.getPrimitiveType(), least.get(page)));
        Arrays.setAll(
            pages.highs,
            page -> StoredNumbers.decode(column.getPrimitiveType(), greatest.get(page)));
      }
    }
    return pages;
  }

  boolean hasRanges() {
    return hasRanges;
  }

  int count() {
    return rows.length;
  }

  /**
   * Adds the pages as at most {@code most} zones, and the last, which is often short, as one more.
   */
  void describe(BlockStatistics zones, int most) {
    int each = (rows.length + most - 1) / most;
    for (int from = 0; from < rows.length; ) {
      int to = from == rows.length - 1 ? rows.length : Math.min(from + each, rows.length - 1);
      long total = 0;
      long largest = 0;
      long values = 0;
      double low = Double.NaN;
      double high = Double.NaN;
      for (int page = from; page < to; page++) {
        total += rows[page];
        largest = Math.max(largest, rows[page]);
        values = Math.max(values, rows[page] - nulls[page]);
        low = Double.isNaN(low) || lows[page] < low ? lows[page] : low;
        high = Double.isNaN(high) || highs[page] > high ? highs[page] : high;
      }
      zones.add(to - from, total, largest, values, low, high);
      from = to;
    }
  }
}
