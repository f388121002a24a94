package dev.plusminus.design;

import java.util.Arrays;

/** A set of blocks, kept as runs of consecutive numbers. */
final class BlockRuns {
  private long[] starts = new long[2];
  private long[] ends = new long[2];
  private int count;

  /** Adds blocks that come after all those here. */
  void add(long first, long length) {
    if (count > 0 && starts[count - 1] + size() - before(count - 1) == first) {
      ends[count - 1] += length;
      return;
    }
    if (count == starts.length) {
      starts = Arrays.copyOf(starts, 2 * count);
      ends = Arrays.copyOf(ends, 2 * count);
    }
    starts[count] = first;
    ends[count] = size() + length;
    count++;
  }

  long size() {
    return before(count);
  }

  private long before(int run) {
    return run == 0 ? 0 : ends[run - 1];
  }

  /** Those at the positions from {@code from} up to {@code to}. */
  BlockRuns slice(long from, long to) {
    return between(get(from), get(to - 1) + 1, new long[0]);
  }

  /** Those numbered from {@code from} up to {@code to}, without some, which are rising. */
  BlockRuns between(long from, long to, long[] without) {
    BlockRuns kept = new BlockRuns();
    int skipped = 0;
    for (int run = 0; run < count; run++) {
      long at = Math.max(from, starts[run]);
      long end = Math.min(to, starts[run] + ends[run] - before(run));
      while (at < end) {
        while (skipped < without.length && without[skipped] < at) {
          skipped++;
        }
        long stop = skipped < without.length ? Math.min(end, without[skipped]) : end;
        if (stop > at) {
          kept.add(at, stop - at);
        }
        at = stop + 1;
      }
    }
    return kept;
  }

  /** The block at a position, from 0. */
  long get(long position) {
    int found = Arrays.binarySearch(ends, 0, count, position);
    int run = found >= 0 ? found + 1 : -found - 1;
    return starts[run] + position - before(run);
  }

  /** The rows that metadata gives of them. */
  double rows(BlockStatistics zones) {
    double rows = 0;
    for (int run = 0; run < count; run++) {
      rows +=
          zones.rowsBefore(starts[run] + ends[run] - before(run)) - zones.rowsBefore(starts[run]);
    }
    return rows;
  }

  BlockRuns shifted(long by) {
    BlockRuns moved = new BlockRuns();
    for (int run = 0; run < count; run++) {
      moved.add(starts[run] + by, ends[run] - before(run));
    }
    return moved;
  }
}
