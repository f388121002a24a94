package dev.plusminus.rule;

import dev.plusminus.stats.Summary;
import java.util.Optional;

/**
 * Chang and Steland's two-stage rule.
 *
 * <p>N₀ = max(pilot, above((z·f/d)^(2/(1+γ)))), then N = max(N₀, above(z²·S²(N₀)/d²)). The guess f
 * is the prior standard deviation, or that of three units which are then set aside. With f = 1 and
 * γ ≠ 1 the first stage is Mukhopadhyay's. A relative target has no d before the first unit, so
 * with a prior and no absolute target N₀ is the pilot.
 *
 * <p>For normal data, each z is Student's t: with pilot − 1 degrees of freedom in N₀, and N₀ − 1 in
 * N. The second stage is then Stein's, and so is its guarantee.
 */
record TwoStage(long pilot, Optional<Double> priorSd, double exponent, boolean normal)
    implements Rule {
  private static final int PROBE = 3;

  @Override
  public void run(Stages stages) {
    double quantile = quantile(stages, pilot);
    double firstSize;
    if (priorSd.isPresent()) {
      firstSize = firstSize(quantile, priorSd.get(), stages.target().within());
    } else {
      Summary probe = stages.probe(PROBE);
      firstSize = firstSize(quantile, probe.standardDeviation(), stages.halfWidth(probe));
    }
    Summary first =
        stages.pilot(Math.max(pilot, Rule.above(stages.correctedBeforeSampling(firstSize))));
    double required =
        Rule.required(quantile(stages, first.size()), first.variance(), stages.halfWidth(first));
    stages.batch(Rule.above(first.corrected(required)));
  }

  private double quantile(Stages stages, long size) {
    return normal ? stages.critical().t(size - 1.0) : stages.critical().z();
  }

  private double firstSize(double quantile, double guess, double halfWidth) {
    return halfWidth == 0 ? 0 : Math.pow(quantile * guess / halfWidth, 2 / (1 + exponent));
  }
}
