package dev.plusminus.stats;

/**
 * What is estimated from the {@link Totals} of one value. Every other aggregate is a {@link
 * Formula} of these.
 */
public enum Aggregate {
  /** Σy / Σm. */
  MEAN,
  /** Σy. */
  SUM,
  /** Σm. */
  COUNT;

  /** The estimate, from totals with at least some rows. */
  public double estimate(Totals totals) {
    return this == MEAN ? totals.mean() : this == SUM ? totals.sum() : totals.rows();
  }

  /** The linear part of the estimate's error, of which the variance is taken. */
  public Residual residual(Totals totals) {
    return this == MEAN
        ? Residual.about(totals.mean(), totals.rows())
        : this == SUM ? Residual.about(0, 1) : Residual.OF_COUNTS;
  }

  /** Whether it grows with the table. Then every unit counts, also one without a value. */
  public boolean isTotal() {
    return this != MEAN;
  }

  /** What it is where no row has a value; NaN for nothing. */
  public double ofNoRows() {
    return this == COUNT ? 0 : Double.NaN;
  }

  /** What one unit adds to an estimate's error: (perSum·y + perRow·m) / divisor. */
  public record Residual(double perSum, double perRow, double divisor) {
    public static final Residual OF_COUNTS = new Residual(0, 1, 1);

    /** y − ratio·m. */
    public static Residual about(double ratio, double divisor) {
      return new Residual(1, -ratio, divisor);
    }

    /** That of a unit whose rows have a mean, but for the divisor. */
    public double of(double rows, double mean) {
      return rows == 0 ? 0 : rows * (perSum * mean + perRow);
    }
  }
}
