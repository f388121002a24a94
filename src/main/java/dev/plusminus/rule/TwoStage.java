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
 */
record TwoStage(long pilot, Optional<Double> priorSd, double exponent) implements Rule {
  private static final int PROBE = 3;

  @Override
  public void run(Stages stages) {
    double z = stages.quantiles().z();
    double firstSize;
    if (priorSd.isPresent()) {
      firstSize = firstSize(z, priorSd.get(), stages.target().within());
    } else {
      Summary probe = stages.probe(PROBE);
      firstSize = firstSize(z, probe.standardDeviation(), stages.halfWidth(probe));
    }
    Summary first =
        stages.pilot(Math.max(pilot, Rule.above(stages.correctedBeforeSampling(firstSize))));
    stages.batch(
        Rule.above(first.corrected(Rule.required(z, first.variance(), stages.halfWidth(first)))));
  }

  private double firstSize(double z, double guess, double halfWidth) {
    return halfWidth == 0 ? 0 : Math.pow(z * guess / halfWidth, 2 / (1 + exponent));
  }
}
