package dev.plusminus.rule;

import dev.plusminus.stats.Interval;
import dev.plusminus.stats.Summary;
import java.util.Map;

/**
 * The interval of {@link Guarded}: Student's, with the lesser of Satterthwaite's degrees of freedom
 * and those that the residuals' kurtosis leaves, so that a variance that rests on a few units
 * counts for less. It is given only for samples that have reached their {@link Floor}, and is never
 * narrower than the shift that unseen rows could cause.
 */
final class GuardedInterval {
  /**
   * How much wider than Student's an interval is when its sample has only just reached the floor.
   */
  private static final double WIDER_AT_FLOOR = 0.2;

  private GuardedInterval() {}

  static Interval of(Stages stages, Summary summary) {
    return Rule.around(
        summary,
        Math.max(t(stages, summary, 1) * summary.standardError(), unseenShift(stages, summary)));
  }

  /** The most that one sample behind an answer could be off for rows that it did not draw. */
  static double unseenShift(Stages stages, Summary answer) {
    double shift = 0;
    for (Map.Entry<Stages.Pool, Summary> piece : stages.pieces(answer).entrySet()) {
      if (Floor.isInformative(piece.getValue())) {
        shift = Math.max(shift, stages.unseenShift(piece.getKey().part(), piece.getValue()));
      }
    }
    return shift;
  }

  static boolean isSupported(Stages stages, Summary summary) {
    return stages.pieces(summary).values().stream()
        .allMatch(piece -> Floor.isReached(piece, stages.critical()));
  }

  /** The quantile for a sample {@code growth} times the size of this one. */
  static double t(Stages stages, Summary summary, double growth) {
    // The variance of S² is σ⁴·(1/carriers − 1/n), and 2σ⁴/ν for a χ² with ν degrees of freedom.
    double byKurtosis = 2 / Math.max(0, 1 / summary.shape().carriers() - 1.0 / summary.size());
    double student =
        stages.critical().t(growth * Math.min(summary.shape().degreesOfFreedom(), byKurtosis));
    // In a skewed population, the samples that understate the mean understate the variance too.
    double towardsFloor =
        Floor.fromSkewness(summary, stages.critical()) / (growth * summary.size());
    return student * (1 + WIDER_AT_FLOOR * Math.min(1, towardsFloor));
  }
}
