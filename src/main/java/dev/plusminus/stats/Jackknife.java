package dev.plusminus.stats;

/**
 * The jackknife variance of a common mean, leaving out one pair of units at a time.
 *
 * <p>It takes linear time, because each sample's mean and variance without a unit follow from its
 * totals.
 */
public final class Jackknife {
  private Jackknife() {}

  /**
   * Returns v = (n − 1)·Σ(θ₍ᵢ₎ − θ̄)², which is n times the variance of the estimate, from the
   * first n units of each sample. It is NaN if leaving out a pair leaves a sample without values.
   */
  public static double variance(Sample first, Sample second, WeightFunction weights) {
    int n = Math.min(first.log().size(), second.log().size());
    Totals one = new Totals(first.log(), n);
    Totals two = new Totals(second.log(), n);
    Moments estimates = new Moments();
    for (int i = 0; i < n; i++) {
      double shift1 = one.shiftWithout(i);
      double shift2 = two.shiftWithout(i);
      if (n < 3 || !Double.isFinite(shift1 + shift2)) {
        return Double.NaN;
      }
      double weight =
          weights.weight(
              one.varianceWithout(i), two.varianceWithout(i), one.mean + shift1, two.mean + shift2);
      estimates.add(weight * shift1 + (1 - weight) * (two.mean - one.mean + shift2));
    }
    return n == 0
        ? Double.NaN
        : (n - 1.0) * estimates.of(Aggregate.Residual.about(estimates.mean(), 1), 0).second();
  }

  /** Sums of the residuals e = y − R·m, about the ratio R of all n units. */
  private static final class Totals {
    private final UnitLog log;
    private final int size;
    private final double mean;
    private double rows;
    private double residuals;
    private double squares;
    private double products;
    private double squaredRows;

    Totals(UnitLog log, int size) {
      this.log = log;
      this.size = size;
      Moments all = new Moments();
      for (int i = 0; i < size; i++) {
        if (log.count(i) > 0) {
          all.add(log.mean(i), log.count(i));
        }
      }
      mean = all.mean();
      for (int i = 0; i < size; i++) {
        double m = (double) log.count(i);
        double e = residual(i);
        rows += m;
        residuals += e;
        squares += e * e;
        products += e * m;
        squaredRows += m * m;
      }
    }

    private double residual(int i) {
      return (log.mean(i) - mean) * log.count(i);
    }

    double shiftWithout(int i) {
      return (residuals - residual(i)) / (rows - log.count(i));
    }

    double varianceWithout(int i) {
      double m = (double) log.count(i);
      double e = residual(i);
      double shift = shiftWithout(i);
      double sum =
          squares - e * e - 2 * shift * (products - e * m) + shift * shift * (squaredRows - m * m);
      double meanRows = (rows - m) / (size - 1);
      return Math.max(0, sum) / (meanRows * meanRows * (size - 2));
    }
  }
}
