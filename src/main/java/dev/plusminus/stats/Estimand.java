package dev.plusminus.stats;

/** A number that a request asks of each group. */
public sealed interface Estimand permits Estimand.OfMoments, Formula, Quantile {
  /** Whether it shrinks to nothing with its group, as a sum does and a mean does not. */
  default boolean isTotal() {
    return false;
  }

  /** The mean, the sum or the count of one value, from its merged {@link Moments}. */
  record OfMoments(Aggregate aggregate) implements Estimand {
    @Override
    public boolean isTotal() {
      return aggregate.isTotal();
    }
  }
}
