package dev.plusminus.stats;

import java.util.Arrays;

/** The mean and row count of each unit, in draw order. */
final class UnitLog {
  private double[] means = new double[64];
  private long[] counts = new long[64];
  private int size;

  void add(double mean, long count) {
    if (size == means.length) {
      means = Arrays.copyOf(means, 2 * size);
      counts = Arrays.copyOf(counts, 2 * size);
    }
    means[size] = count == 0 ? 0 : mean;
    counts[size++] = count;
  }

  int size() {
    return size;
  }

  double mean(int unit) {
    return means[unit];
  }

  long count(int unit) {
    return counts[unit];
  }
}
