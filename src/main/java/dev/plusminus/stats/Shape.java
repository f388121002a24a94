package dev.plusminus.stats;

/**
 * How far a sample's residuals can be trusted to behave like normal draws.
 *
 * @param informative units that have a value, leaving out strata that were read in full
 * @param degreesOfFreedom Satterthwaite's, and fewer than {@code informative}
 * @param skewness that of one residual in a simple random sample with the same lean
 * @param carriers (Σe²)² / Σe⁴: about how many units carry the variance; n/3 for normal draws
 */
public record Shape(
    long informative, double degreesOfFreedom, double skewness, double carriers, Basis basis) {

  public Shape(long informative, double degreesOfFreedom, double skewness, double carriers) {
    this(informative, degreesOfFreedom, skewness, carriers, Basis.SAMPLE);
  }

  static Shape flat(long informative) {
    return new Shape(informative, Math.max(0, informative - 1.0), 0, (double) informative);
  }
}
