package dev.plusminus.engine;

import dev.plusminus.result.BadInputException;
import dev.plusminus.rule.Constant;
import dev.plusminus.rule.Goal;
import dev.plusminus.stats.Jackknife;
import dev.plusminus.stats.Summary;
import dev.plusminus.stats.Variance;
import dev.plusminus.stats.WeightFunction;
import java.util.List;

/**
 * The mean that two populations share, after Chang and Steland: γ·x̄₁ + (1 − γ)·x̄₂ from n units of
 * each. A rule sees v = γ²·S₁² + (1 − γ)²·S₂², or its jackknife estimate, in the place of S².
 */
final class CommonMean implements Populations {
  /** The jackknife keeps every unit on the driver. */
  private static final long MOST_JACKKNIFE_PAIRS = 1_000_000;

  private final Goal goal;
  private final List<PopulationSample> parts;
  private final WeightFunction weights;
  private final boolean jackknife;

  CommonMean(Goal goal, List<PopulationSample> parts) {
    this.goal = goal;
    this.parts = parts;
    this.weights = goal.constants().get(Constant.ESTIMATOR, WeightFunction.GRAYBILL_DEAL);
    this.jackknife = goal.variance() == Variance.JACKKNIFE;
    if (jackknife) {
      parts.forEach(part -> part.sample().keepUnits());
    }
  }

  @Override
  public List<PopulationSample> parts() {
    return parts;
  }

  @Override
  public void growTo(long... sizes) {
    long size = Math.max(sizes[0], sizes[sizes.length - 1]);
    for (PopulationSample part : parts) {
      if (jackknife
          && Math.min((double) size, part.sample().populationSize()) > MOST_JACKKNIFE_PAIRS) {
        throw new BadInputException(
            "--variance jackknife takes at most %,d pairs, and the rule wants %,d. At that size"
                + " plug-in gives the same.",
            MOST_JACKKNIFE_PAIRS, size);
      }
    }
    Populations.super.growTo(size);
    // A mean that is known exactly has no variance to be weighed by, so the other follows it.
    if (parts.get(0).isExact() != parts.get(1).isExact()) {
      Populations.super.growTo(Long.MAX_VALUE);
    }
  }

  @Override
  public Summary summary() {
    Summary first = parts.get(0).summary();
    Summary second = parts.get(1).summary();
    long size = Math.min(first.size(), second.size());
    if (Double.isNaN(first.estimate() + second.estimate())) {
      return Summary.combine(0.5, first, 0.5, second, size);
    }
    // Where the data ran out the sizes differ; each variance is then restated for the smaller one.
    double weight =
        weights.weight(
            first.variance() * ((double) size / first.size()),
            second.variance() * ((double) size / second.size()),
            first.estimate(),
            second.estimate());
    if (!(weight >= 0 && weight <= 1)) {
      throw new BadInputException(
          "The weight function gave %s. A weight must be from 0 to 1.", weight);
    }
    Summary plugIn =
        Summary.combine(weight, first, 1 - weight, second, size)
            .widenedBy(2 * weight * (1 - weight) * SharedBlocks.covariance(goal, parts));
    if (!jackknife
        || first.size() != second.size()
        || parts.get(0).isExact()
        || parts.get(1).isExact()) {
      return plugIn;
    }
    double variance = Jackknife.variance(parts.get(0).sample(), parts.get(1).sample(), weights);
    return Double.isNaN(variance) ? plugIn : plugIn.withVariance(variance);
  }
}
