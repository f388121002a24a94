package dev.plusminus.rule;

import dev.plusminus.result.BadInputException;
import dev.plusminus.stats.ChenInterval;
import dev.plusminus.stats.Interval;
import dev.plusminus.stats.Summary;
import java.util.List;

/**
 * Multistage inverse sampling for a relative target ε, on Chen's interval (2010, Theorems 1 and 3).
 * Values are scaled to [0, 1], and stage ℓ ends at the first n at which their sum reaches γₗ.
 *
 * <p>That n is random, but "n ≤ m" is the event that the first m values add up to γₗ or more, and m
 * is a fixed size. So Chen's lower limit for a mean of γₗ/n in n values holds, and so does his
 * upper one for γₗ/(n − 1) in n − 1 values. docs/methods.md has the proof, and that of the last
 * threshold.
 */
final class InverseSampling implements Rule {
  /**
   * A rare event meets its target only at the last threshold, and each stage takes a share of α.
   */
  private static final int STAGES = 3;

  /** The sum is a mean times a count, and may be rounded to just below a whole threshold. */
  private static final double ROUNDING = 1e-10;

  private final Target target;
  private final double highest;
  private final double delta;
  private final List<Long> thresholds;
  private long threshold;

  /** That of the last finished stage, scaled. */
  private Interval proven = new Interval(0, 1);

  InverseSampling(Goal goal) {
    Interval bounds = goal.constants().find(Constant.BOUNDS).orElseThrow();
    if (bounds.lower() < 0) {
      throw new BadInputException(
          "--inverse is for values of 0 or more, and these bounds begin at %s. Leave it out.",
          bounds.lower());
    }
    int count = goal.constants().get(Constant.STAGES, STAGES);
    target = goal.target();
    highest = bounds.upper();
    delta = StagePlan.delta(goal, count);
    thresholds = StagePlan.doublingTo(lastThreshold(target.relative(), delta), count);
  }

  static void check(Quantity quantity, Target target, Constants constants) {
    if (quantity != Quantity.MEAN || target.within() > 0) {
      throw new BadInputException("--inverse is for a mean with --relative alone as its target.");
    }
    for (Constant<?> other : List.of(Constant.PILOT, Constant.OPEN_ENDED, Constant.STAGE_SIZES)) {
      if (constants.has(other)) {
        throw new BadInputException(
            "%s is not used with --inverse, whose sums set its sizes. Leave it out.", other);
      }
    }
  }

  /** The least γ at which the target is proven whatever n is. */
  private static long lastThreshold(double epsilon, double delta) {
    double log = Math.log(2 / delta);
    long low = 0;
    long high = Long.MAX_VALUE / 2;
    while (high - low > 1) {
      long middle = low + (high - low) / 2;
      double least = (1 + 1.0 / middle) / (1 + epsilon);
      double most = (1 - 1.0 / middle) / (1 - epsilon);
      if (least < 1 && most > 1 && excludes(middle, least, log) && excludes(middle, most, log)) {
        high = middle;
      } else {
        low = middle;
      }
    }
    return high;
  }

  /** Whether Chen's interval for a sum of γ surely leaves out {@code ratio} times their mean. */
  private static boolean excludes(long sum, double ratio, double log) {
    return sum * (ratio - 1) * (ratio - 1) > 2 * log * (2 * ratio + 1) / 3;
  }

  @Override
  public void run(Stages stages) {
    for (long next : thresholds) {
      threshold = next;
      stages.oneAtATime(this::stoppingSize);
      Summary summary = stages.parts().get(0).summary();
      proven = scaledInterval(summary);
      if (target.isProvenBy(summary.estimate(), interval(stages, summary))) {
        return;
      }
    }
  }

  private double sum(Summary summary) {
    return summary.size() == 0 ? 0 : summary.estimate() / highest * summary.size();
  }

  private boolean isReached(Summary summary) {
    return sum(summary) >= threshold * (1 - ROUNDING);
  }

  /**
   * Short of the threshold this is a low guess, which only sets how many values are fetched ahead.
   */
  private double stoppingSize(Summary summary) {
    double sum = sum(summary);
    double size = (double) summary.size();
    return isReached(summary)
        ? 0
        : Math.max(size + 1, size * threshold / (sum + Math.sqrt(sum) + 3));
  }

  /** In the middle of a stage, its upper limit already holds. */
  private Interval scaledInterval(Summary summary) {
    long size = summary.size();
    return isReached(summary)
        ? atEnd(threshold, size)
        : new Interval(proven.lower(), Math.min(proven.upper(), upper(threshold, size)));
  }

  List<Long> thresholds() {
    return thresholds;
  }

  /** The scaled interval of a stage that took so many values to reach its threshold. */
  Interval atEnd(long threshold, long size) {
    return new Interval(
        Math.max(0, asIfEqual(threshold, size).lower()), upper(threshold, size - 1));
  }

  /** For values whose sum is short of the threshold. */
  private double upper(long threshold, long size) {
    return size <= threshold ? 1 : Math.min(1, asIfEqual(threshold, size).upper());
  }

  private Interval asIfEqual(long threshold, long size) {
    return ChenInterval.of(Math.min(1, (double) threshold / size), size, delta);
  }

  @Override
  public Interval interval(Stages stages, Summary summary) {
    Interval scaled = scaledInterval(summary);
    return new Interval(
        Math.min(summary.estimate(), highest * scaled.lower()),
        Math.max(summary.estimate(), highest * scaled.upper()));
  }

  @Override
  public boolean supportsInterval(Stages stages, Summary summary) {
    return !Double.isNaN(summary.estimate());
  }

  @Override
  public Interval finalInterval(Stages stages, Summary summary) {
    return interval(stages, summary);
  }
}
