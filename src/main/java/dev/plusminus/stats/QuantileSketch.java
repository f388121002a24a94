package dev.plusminus.stats;

import java.io.Serializable;
import java.util.Arrays;
import java.util.SplittableRandom;

/**
 * The values of one block, in bounded memory. Few distinct ones are kept as they are. Otherwise the
 * sorted values are cut into segments, narrower toward both ends, and a random one stands for each.
 * The count up to any value is then unbiased, and its noise shows as variance between blocks.
 *
 * @param values rising
 * @param counts how many are at most each of those
 * @param noise the variance of a count near the middle is at most this; 0 if nothing was lost
 */
@SuppressWarnings("ArrayRecordComponent") // One for each group of each block.
public record QuantileSketch(double[] values, long[] counts, double noise) implements Serializable {
  private static final int SEGMENTS = 128;
  private static final int MOST_BUFFERED = 1 << 16;
  private static final QuantileSketch EMPTY = new QuantileSketch(new double[0], new long[0], 0);

  long count() {
    return counts.length == 0 ? 0 : counts[counts.length - 1];
  }

  long countUpTo(double value) {
    int found = Arrays.binarySearch(values, value + 0.0);
    int last = found >= 0 ? found : -found - 2;
    return last < 0 ? 0 : counts[last];
  }

  /** The variance that the segments add to {@link #countUpTo}. */
  double noiseAt(double value) {
    double share = noise == 0 ? 0 : (double) countUpTo(value) / count();
    return 4 * noise * share * (1 - share);
  }

  /** Takes finite values one at a time. */
  public static final class Builder {
    private final SplittableRandom random;
    private double[] buffer = new double[16];
    private int buffered;
    private QuantileSketch sketch = EMPTY;

    public Builder(long seed) {
      random = new SplittableRandom(seed);
    }

    public void add(double value) {
      if (buffered == MOST_BUFFERED) {
        flush();
      }
      if (buffered == buffer.length) {
        buffer = Arrays.copyOf(buffer, 4 * buffered);
      }
      buffer[buffered++] = value + 0.0;
    }

    public QuantileSketch build() {
      flush();
      return sketch;
    }

    private void flush() {
      Arrays.sort(buffer, 0, buffered);
      double[] values = new double[buffered + sketch.values.length];
      long[] counts = new long[values.length];
      int size = 0;
      for (int fresh = 0, old = 0; fresh < buffered || old < sketch.values.length; ) {
        boolean takesOld =
            fresh == buffered || (old < sketch.values.length && sketch.values[old] < buffer[fresh]);
        double value = takesOld ? sketch.values[old++] : buffer[fresh++];
        size += size > 0 && values[size - 1] == value ? 0 : 1;
        values[size - 1] = value;
        counts[size - 1] = fresh + (old == 0 ? 0 : sketch.counts[old - 1]);
      }
      buffered = 0;
      sketch =
          new QuantileSketch(
              Arrays.copyOf(values, size), Arrays.copyOf(counts, size), sketch.noise);
      sketch = size <= SEGMENTS ? sketch : thinned(sketch);
    }

    /** Segment k ends at the share sin²(πk / 2K). */
    private QuantileSketch thinned(QuantileSketch full) {
      double[] values = new double[SEGMENTS];
      long[] counts = new long[SEGMENTS];
      int size = 0;
      long from = 0;
      for (int segment = 1, at = 0; segment <= SEGMENTS; segment++) {
        long to =
            Math.round(full.count() * Math.pow(Math.sin(Math.PI * segment / (2 * SEGMENTS)), 2));
        if (to > from) {
          for (long rank = random.nextLong(from, to); full.counts[at] <= rank; ) {
            at++;
          }
          size += size > 0 && values[size - 1] == full.values[at] ? 0 : 1;
          values[size - 1] = full.values[at];
          counts[size - 1] = to;
          from = to;
        }
      }
      double widest = Math.PI * full.count() / (2 * SEGMENTS);
      return new QuantileSketch(
          Arrays.copyOf(values, size),
          Arrays.copyOf(counts, size),
          full.noise + widest * widest / 4);
    }
  }
}
