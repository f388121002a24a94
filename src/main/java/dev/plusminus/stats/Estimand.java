package dev.plusminus.stats;

/** A number that a request asks of each group. */
public sealed interface Estimand permits Estimand.OfMoments, Formula, Quantile {
  /**
   * What it tends to as a group shrinks to nothing: 0 for a sum, and NaN for a mean, which has no
   * such trend.
   */
  double ofNoRows();

  /** The mean, the sum or the count of one value, from its merged {@link Moments}. */
  record OfMoments(Aggregate aggregate) implements Estimand {
    @Override
    public double ofNoRows() {
      return aggregate.isTotal() ? 0 : Double.NaN;
    }
  }
}
