package dev.plusminus.stats;

import org.apache.commons.statistics.distribution.NormalDistribution;
import org.apache.commons.statistics.distribution.TDistribution;

/**
 * The upper α/2 points of the normal and Student distributions. They come from the inverse survival
 * function, so α may be far smaller than the gap between 1 and the next double.
 */
public final class CriticalValues {

  /** From here on the series is as exact as the search. */
  private static final int TABULATED = 2000;

  private final double alpha;
  private final double z;

  /** Filled on demand. Threads may race, but all write the same value. */
  private final double[] student = new double[TABULATED];

  public CriticalValues(double alpha) {
    this.alpha = alpha;
    this.z = NormalDistribution.of(0, 1).inverseSurvivalProbability(alpha / 2);
  }

  public double alpha() {
    return alpha;
  }

  public double z() {
    return z;
  }

  /** The degrees of freedom are rounded down, to no fewer than 1. */
  public double t(double degreesOfFreedom) {
    if (degreesOfFreedom >= TABULATED - 1) {
      return expansion(degreesOfFreedom);
    }
    int whole = Math.max(1, (int) (degreesOfFreedom + 1e-9));
    if (student[whole] == 0) {
      student[whole] = TDistribution.of(whole).inverseSurvivalProbability(alpha / 2);
    }
    return student[whole];
  }

  /**
   * Fisher's series in 1/ν. A sequential rule asks at every step, and a root search is too slow.
   */
  private double expansion(double freedom) {
    double q = z * z;
    double first = (q + 1) / 4;
    double second = ((5 * q + 16) * q + 3) / 96;
    double third = (((3 * q + 19) * q + 17) * q - 15) / 384;
    double fourth = ((((79 * q + 776) * q + 1482) * q - 1920) * q - 945) / 92160;
    return z * (1 + (first + (second + (third + fourth / freedom) / freedom) / freedom) / freedom);
  }
}
