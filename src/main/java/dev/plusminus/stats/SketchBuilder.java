package dev.plusminus.stats;

import java.util.Arrays;
import java.util.SplittableRandom;

/** Makes a {@link QuantileSketch} of finite values, which it takes one at a time. */
public final class SketchBuilder {

  /** The widest then holds 1.2% of a block, and a sketch takes 2 kB. */
  private static final int SEGMENTS = 128;

  private static final int MOST_BUFFERED = 1 << 16;
  private static final QuantileSketch EMPTY = new QuantileSketch(new double[0], new long[0], 0);

  private final SplittableRandom random;
  private double[] buffer = new double[16];
  private int buffered;
  private QuantileSketch sketch = EMPTY;

  public SketchBuilder(long seed) {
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
    double[] values = new double[buffered + sketch.values().length];
    long[] counts = new long[values.length];
    int size = 0;
    for (int fresh = 0, old = 0; fresh < buffered || old < sketch.values().length; ) {
      boolean takesOld =
          fresh == buffered
              || (old < sketch.values().length && sketch.values()[old] < buffer[fresh]);
      double value = takesOld ? sketch.values()[old++] : buffer[fresh++];
      size += size > 0 && values[size - 1] == value ? 0 : 1;
      values[size - 1] = value;
      counts[size - 1] = fresh + (old == 0 ? 0 : sketch.counts()[old - 1]);
    }
    buffered = 0;
    sketch =
        new QuantileSketch(
            Arrays.copyOf(values, size), Arrays.copyOf(counts, size), sketch.noise());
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
        for (long rank = random.nextLong(from, to); full.counts()[at] <= rank; ) {
          at++;
        }
        size += size > 0 && values[size - 1] == full.values()[at] ? 0 : 1;
        values[size - 1] = full.values()[at];
        counts[size - 1] = to;
        from = to;
      }
    }
    double widest = Math.PI * full.count() / (2 * SEGMENTS);
    return new QuantileSketch(
        Arrays.copyOf(values, size),
        Arrays.copyOf(counts, size),
        full.noise() + widest * widest / 4);
  }
}
