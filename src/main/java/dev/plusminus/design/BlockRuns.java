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

  /** The block at a position, from 0. */
  long get(long position) {
    int found = Arrays.binarySearch(ends, 0, count, position);
    int run = found >= 0 ? found + 1 : -found - 1;
    return starts[run] + position - before(run);
  }
}
