package dev.plusminus.stats;

import java.util.List;

/** A figure of a population that is a smooth function of its {@link Totals}. */
public interface Aggregate {

  /** The estimate, from totals with at least some rows. */
  double estimate(Totals totals);

  /** The linear part of the estimate's error, of which the variance is taken. */
  Residual residual(Totals totals);

  /** Whether it grows with the table. Then every unit counts, also one without a value. */
  boolean isTotal();

  /** What it is where no row has a value; NaN for nothing. */
  default double ofNoRows() {
    return Double.NaN;
  }

  /**
   * What one unit adds to an estimate's error: (Σ perSumⱼ·yⱼ + perRow·m) / divisor. It names the
   * sums that the aggregate needs, which are the first ones.
   */
  record Residual(List<Double> perSum, double perRow, double divisor) {
    /** y − ratio·m. */
    public static Residual about(double ratio, double divisor) {
      return new Residual(List.of(1.0), -ratio, divisor);
    }

    public static final Residual OF_COUNTS = new Residual(List.of(), 1, 1);
  }
}
