package dev.plusminus.stats;

/** A number that a query asks of each group. */
public sealed interface Estimand permits Formula, Quantile {
  /**
   * What it tends to as a group shrinks to nothing: 0 for a sum, and NaN for a mean, which has no
   * such trend.
   */
  double ofNoRows();
}
