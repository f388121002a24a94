package dev.plusminus.rule;

import dev.plusminus.stats.CriticalValues;
import dev.plusminus.stats.Summary;

/**
 * The least sample at which a t interval can be trusted.
 *
 * <p>That is 28 + 25·g² units for residuals of skewness g (Sugden, Smith and Jones), raised by (z /
 * 1.96)² above 95% confidence. At least 30 of the units must have a value, and they must vary.
 */
public final class Floor {

  /** The usual least for a normal approximation. */
  public static final int LEAST_INFORMATIVE = 30;

  /**
   * The least where each block is known to be full of its group. Short of the floor, an interval
   * must still be well within its target.
   */
  private static final int LEAST_AT_HOME = 8;

  private static final double Z_AT_95 = 1.959963984540054;

  /** Normal draws seldom show a g² above this over n, so that much is not held against a sample. */
  private static final double BY_CHANCE = 30;

  private Floor() {}

  public static double forSkewness(Summary summary, CriticalValues critical) {
    return 28 + fromSkewness(summary, critical);
  }

  /** The part of the floor that is due to skewness. */
  public static double fromSkewness(Summary summary, CriticalValues critical) {
    double skewness = summary.shape().skewness();
    double stricter = Math.max(1, critical.z() / Z_AT_95);
    return 25 * Math.max(0, skewness * skewness - BY_CHANCE / summary.size()) * stricter * stricter;
  }

  /** Whether the sample says enough for its variance and skewness to mean anything. */
  public static boolean isInformative(Summary summary) {
    return switch (summary.shape().basis()) {
      case SAMPLE -> summary.shape().informative() >= LEAST_INFORMATIVE && summary.varies();
      case HOME -> summary.shape().informative() >= LEAST_AT_HOME && summary.varies();
      case STEADY, READ_APART, COMPLETE -> true;
    };
  }

  /**
   * A size likely to be informative. A sample with no variation proves little, so it quadruples.
   */
  public static double forInformation(Summary summary) {
    long informative = summary.shape().informative();
    if (informative < LEAST_INFORMATIVE) {
      return summary.size() * 2.0 * LEAST_INFORMATIVE / Math.max(2, informative);
    }
    return summary.varies() ? 0 : 4.0 * summary.size();
  }

  static boolean isReached(Summary summary, CriticalValues critical) {
    return isInformative(summary) && summary.size() >= forSkewness(summary, critical);
  }
}
