package dev.plusminus.engine;

import dev.plusminus.rule.Goal;
import java.util.List;

/**
 * Two populations of one table can lie in the same blocks though they share no row. As draws from a
 * process, their means then go together, by at most √(T₁·T₂), where Tᵢ is the variance of
 * population i's mean over all N blocks.
 */
final class SharedBlocks {
  private SharedBlocks() {}

  /** The most that the covariance of the two means can be. */
  static double covariance(Goal goal, List<PopulationSample> parts) {
    if (goal.isOfTable()
        || !parts.get(0).facts().sharesInput()
        || !parts.get(0).sampler().drawsBlocks()) {
      return 0;
    }
    double product = 1;
    for (PopulationSample part : parts) {
      product *=
          Math.max(
              0,
              part.summary().offset() + part.summary().variance() / part.sample().populationSize());
    }
    return Math.sqrt(product);
  }
}
