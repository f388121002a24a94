package dev.plusminus.rule;

import dev.plusminus.result.BadInputException;
import dev.plusminus.result.Method;
import dev.plusminus.stats.Aggregate;
import dev.plusminus.stats.BernsteinInterval;
import dev.plusminus.stats.ChenInterval;
import dev.plusminus.stats.Interval;
import dev.plusminus.stats.Spread;
import dev.plusminus.stats.Summary;

/**
 * Chen's multistage plans (2010, Theorems 2 to 7), on his interval or the empirical Bernstein one.
 *
 * <p>Each stage has a fixed size and its own error probability δ, and these add up to at most α. So
 * all the stages' intervals (L, U) hold together, and the run may stop at the first with U − max(d,
 * σ·ε·U) < θ < L + max(d, σ·ε·L), where θ is the estimate and σ its sign.
 *
 * <p>The finite plan has s stages that double up to nₛ = above((b − a)²/(2d²)·ln(2s/α)), each with
 * δ = α/s. The open-ended plan doubles from the pilot, with δ = α/(τ + 1), halved at each stage
 * after τ.
 *
 * <p>Blocks differ in their counts, so a mean by blocks bounds the mean sum and the mean count
 * apart, each with δ/2. That, a sum and a count have no size known to be enough, so their plan is
 * open-ended.
 */
final class Bounded implements Rule {
  private final Goal goal;
  private final double lowest;
  private final double range;
  private final int stageCount;
  private final long pilot;

  /** nₛ; 0 for an open-ended plan. */
  private final long lastSize;

  private int stage = 1;

  Bounded(Goal goal, boolean blocks) {
    Constants constants = goal.constants();
    Interval bounds = constants.find(Constant.BOUNDS).orElseThrow();
    boolean mean = goal.quantity() == Quantity.MEAN;
    this.goal = goal;
    // In a total, a row without a value counts as 0.
    lowest = mean ? bounds.lower() : Math.min(0, bounds.lower());
    range = (mean ? bounds.upper() : Math.max(0, bounds.upper())) - lowest;
    stageCount = constants.get(Constant.STAGES, 7);
    pilot = Rules.pilot(goal, blocks);
    Target target = goal.target();
    double nearestToZero = Math.max(0, Math.max(bounds.lower(), -bounds.upper()));
    double d = target.within() > 0 ? target.within() : target.halfWidthAt(nearestToZero);
    boolean finite = d > 0 && mean && !blocks && !constants.get(Constant.OPEN_ENDED, false);
    if (finite && constants.has(Constant.PILOT)) {
      throw new BadInputException(
          "--pilot is not used by the finite plan of --method %s. Leave it out, or add"
              + " --open-ended.",
          goal.method());
    }
    lastSize =
        finite
            ? Rule.above(
                range * range / (2 * d * d) * Math.log(2 * stageCount / goal.quantiles().alpha()))
            : 0;
  }

  @Override
  public void run(Stages stages) {
    for (; ; stage++) {
      double size =
          lastSize > 0
              ? Math.scalb((double) lastSize, stage - stageCount)
              : Math.scalb((double) pilot, stage - 1);
      Summary summary = stages.batch((long) Math.ceil(size));
      if (isLastStage() || isNarrow(summary.estimate(), interval(stages, summary))) {
        return;
      }
    }
  }

  private boolean isLastStage() {
    return lastSize > 0 && stage == stageCount;
  }

  private boolean isNarrow(double estimate, Interval interval) {
    double d = goal.target().within();
    double signed = Math.signum(estimate) * goal.target().relative();
    return interval.upper() - Math.max(d, signed * interval.upper()) < estimate
        && estimate < interval.lower() + Math.max(d, signed * interval.lower());
  }

  private double errorProbability() {
    double alpha = goal.quantiles().alpha();
    return lastSize > 0
        ? alpha / stageCount
        : Math.scalb(alpha / (stageCount + 1), -Math.max(0, stage - stageCount));
  }

  @Override
  public Interval interval(Stages stages, Summary summary) {
    Stages.Part sample = stages.parts().get(0);
    long size = sample.size();
    double most = (double) sample.mostRowsPerUnit();
    double delta = errorProbability();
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
        goal.method() == Method.BOUNDED || isLastStage()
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
