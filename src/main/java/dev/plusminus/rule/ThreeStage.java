package dev.plusminus.rule;

import dev.plusminus.stats.Summary;

/**
 * Hall's rule: N₁ = max(m, above(ρ·z²·S²ₘ/d²)), then N = max(N₁, above(z²·S²(N₁)/d² + (5 + z² −
 * ρ)/(2ρ))).
 */
record ThreeStage(long pilot, double fraction) implements Rule {
  @Override
  public void run(Stages stages) {
    double z = stages.critical().z();
    Summary first = stages.pilot(pilot);
    double guess = Rule.required(z, first.variance(), stages.halfWidth(first));
    Summary second = stages.batch(Rule.above(fraction * first.corrected(guess)));
    double required = Rule.required(z, second.variance(), stages.halfWidth(second));
    stages.batch(Rule.above(second.corrected(required + (5 + z * z - fraction) / (2 * fraction))));
  }
}
