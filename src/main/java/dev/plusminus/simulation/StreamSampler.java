package dev.plusminus.simulation;

import dev.plusminus.engine.Sampler;
import dev.plusminus.stats.Sample;
import dev.plusminus.stats.Tally;
import java.util.SplittableRandom;
import java.util.function.DoubleSupplier;

/** Draws from an endless stream of independent values. */
public final class StreamSampler implements Sampler {
  private final DoubleSupplier values;
  private final Sample sample = new Sample(Double.POSITIVE_INFINITY);
  private final long maxRows;

  public StreamSampler(DoubleSupplier values, long maxRows) {
    this.values = values;
    this.maxRows = maxRows;
  }

  static StreamSampler of(Model model, long seed, long maxRows) {
    SplittableRandom random = new SplittableRandom(seed);
    return new StreamSampler(
        () -> model.mean() + model.scale() * model.distribution().next(random), maxRows);
  }

  @Override
  public Sample sample() {
    return sample;
  }

  @Override
  public void growTo(long size) {
    for (long n = sample.size(), end = Math.min(size, maxRows); n < end; n++) {
      sample.addRow(values.getAsDouble());
    }
  }

  @Override
  public void prefetch(int count) {}

  @Override
  public boolean hasPrefetched() {
    return true;
  }

  @Override
  public boolean isExhausted() {
    return false;
  }

  @Override
  public Tally scanAll() {
    throw new UnsupportedOperationException("An endless stream cannot be scanned.");
  }

  @Override
  public double scanPoint() {
    return Double.POSITIVE_INFINITY;
  }

  @Override
  public boolean scanFits() {
    return false;
  }
}
