package dev.plusminus.simulation;

import dev.plusminus.result.BadInputException;

/**
 * An endless stream of independent values: mean + scale·ε.
 *
 * @param distribution that of ε
 * @param mean the true mean
 * @param scale above 0
 */
public record Model(Distribution distribution, double mean, double scale) {
  /** Checks the numbers. */
  public Model {
    if (!(Double.isFinite(mean) && scale > 0 && Double.isFinite(scale))) {
      throw new BadInputException(
          "A stream needs a finite mean and a scale above 0, not %s and %s.", mean, scale);
    }
  }
}
