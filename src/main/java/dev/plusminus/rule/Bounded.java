package dev.plusminus.rule;

import dev.plusminus.result.Method;
import dev.plusminus.stats.Aggregate;
import dev.plusminus.stats.BernsteinInterval;
import dev.plusminus.stats.ChenInterval;
import dev.plusminus.stats.Interval;
import dev.plusminus.stats.Spread;
import dev.plusminus.stats.Summary;
import java.util.List;

/**
 * Chen's multistage plans (2010, Theorems 2 to 7), on his interval or the empirical Bernstein one.
 *
 * <p>Each stage has a fixed size and its own error probability δ, and these add up to at most α. So
 * all the stages' intervals (L, U) hold together, and the run may stop at the first with U − max(d,
 * σ·ε·U) < θ < L + max(d, σ·ε·L), where θ is the estimate and σ its sign.
 *
 * <p>{@link StagePlan} has those sizes and probabilities.
 *
 * <p>Blocks differ in their counts, so a mean by blocks bounds the mean sum and the mean count
 * apart, each with δ/2. That, a sum and a count have no size known to be enough, so their plan is
 * open-ended.
 */
final class Bounded implements Rule {
  private final Goal goal;
  private final double lowest;
  private final double range;
  private final StagePlan plan;

  private int stage = 1;

  Bounded(Goal goal, boolean blocks) {
    Interval bounds = goal.constants().find(Constant.BOUNDS).orElseThrow();
    boolean mean = goal.quantity() == Quantity.MEAN;
    this.goal = goal;
    // In a total, a row without a value counts as 0.
    lowest = mean ? bounds.lower() : Math.min(0, bounds.lower());
    range = (mean ? bounds.upper() : Math.max(0, bounds.upper())) - lowest;
    plan = StagePlan.of(goal, blocks);
  }

  @Override
  public List<Long> stageSizes() {
    return plan.sizes();
  }

  @Override
  public void run(Stages stages) {
    for (; ; stage++) {
      Summary summary = stages.batch(plan.size(stage));
      if (plan.isLast(stage)
          || goal.target().isProvenBy(summary.estimate(), interval(stages, summary))) {
        return;
      }
    }
  }

  @Override
  public Interval interval(Stages stages, Summary summary) {
    Stages.Part sample = stages.parts().get(0);
    long size = sample.size();
    double most = (double) sample.mostRowsPerUnit();
    double delta = plan.errorProbability(stage);
    if (goal.quantity() != Quantity.MEAN) {
      Interval unit =
          ofUnits(
              sample.spreadOf(Aggregate.Residual.about(0, 1)),
              lowest * most,
              range * most,
              size,
              delta);
      return new Interval(
          unit.lower() * sample.populationSize(), unit.upper() * sample.populationSize());
    }
    boolean blocks = sample.drawsBlocks();
    Interval excess =
        ofUnits(
            sample.spreadOf(Aggregate.Residual.about(lowest, 1)),
            0,
            range * most,
            size,
            blocks ? delta / 2 : delta);
    Interval count =
        blocks
            ? ofUnits(sample.spreadOf(Aggregate.Residual.OF_COUNTS), 0, most, size, delta / 2)
            : new Interval(1, 1);
    double upper = count.lower() > 0 ? Math.min(range, excess.upper() / count.lower()) : range;
    return new Interval(lowest + excess.lower() / count.upper(), lowest + upper);
  }

  /** An interval for the mean of a figure that lies from {@code from} to {@code from + width}. */
  private Interval ofUnits(Spread spread, double from, double width, long size, double delta) {
    double mean = Math.max(0, Math.min(1, (spread.mean() - from) / width));
    Interval scaled =
        goal.method() == Method.BOUNDED || plan.isLast(stage)
            ? ChenInterval.of(mean, size, delta)
            : BernsteinInterval.of(
                mean, spread.variance() / (width * width), size, delta, !goal.isOfTable());
    return new Interval(
        from + width * Math.max(0, scaled.lower()), from + width * Math.min(1, scaled.upper()));
  }

  @Override
  public boolean supportsInterval(Stages stages, Summary summary) {
    // Blocks stop at a cap on rows after a number that depends on what they held: no fixed size.
    return !Double.isNaN(summary.estimate())
        && !(stages.parts().get(0).drawsBlocks() && stages.wasCutShort());
  }

  @Override
  public Interval finalInterval(Stages stages, Summary summary) {
    Interval proven = interval(stages, summary);
    Interval absolute = Rule.around(summary, goal.target().within());
    return absolute.lower() <= proven.lower() && proven.upper() <= absolute.upper()
        ? absolute
        : proven;
  }
}
