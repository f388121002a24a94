package dev.plusminus.stats;

import java.util.List;

/** A figure of a population that is a smooth function of its {@link Totals}. */
public interface Aggregate {
  Aggregate MEAN = new Mean();
  Aggregate SUM = new Sum();
  Aggregate COUNT = new Count();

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

  /** Σy / Σm. */
  record Mean() implements Aggregate {
    @Override
    public double estimate(Totals totals) {
      return totals.mean(0);
    }

    @Override
    public Residual residual(Totals totals) {
      return Residual.about(totals.mean(0), totals.rows());
    }

    @Override
    public boolean isTotal() {
      return false;
    }
  }

  /** Σy. */
  record Sum() implements Aggregate {
    @Override
    public double estimate(Totals totals) {
      return totals.sum(0);
    }

    @Override
    public Residual residual(Totals totals) {
      return Residual.about(0, 1);
    }

    @Override
    public boolean isTotal() {
      return true;
    }
  }

  /** Σm. */
  record Count() implements Aggregate {
    @Override
    public double estimate(Totals totals) {
      return totals.rows();
    }

    @Override
    public Residual residual(Totals totals) {
      return Residual.OF_COUNTS;
    }

    @Override
    public boolean isTotal() {
      return true;
    }

    @Override
    public double ofNoRows() {
      return 0;
    }
  }
}
