package dev.plusminus.rule;

import dev.plusminus.stats.Summary;

/**
 * Two stages for a difference of fixed width: nᵢ = max(mᵢ, above((z/d)²·T·Sᵢ/√aᵢ)), where a unit of
 * population i costs aᵢ and T = √a₁·S₁ + √a₂·S₂. No cheaper pair of sizes reaches d.
 */
record CheapestPair(long firstPilot, long secondPilot) implements Rule {
  @Override
  public void run(Stages stages) {
    Summary first = stages.pilot(firstPilot, secondPilot);
    double[] sizes = stages.sizesFor(first, stages.halfWidth(first) / stages.critical().z());
    stages.batch(Rule.above(sizes[0]), Rule.above(sizes[1]));
  }
}
