package dev.plusminus.stats;

/**
 * The empirical Bernstein interval of Maurer and Pontil for values in [0, 1]: x̄ ± (S·√(2L/n) + 7L
 * / (3(n − 1))), with L = ln(4/δ).
 *
 * <p>Their proof is for independent draws. Without replacement, the half-width is raised, where
 * needed, to a bound that does hold there; docs/methods.md derives it. That happens only in samples
 * of a few hundred values or fewer.
 */
public final class BernsteinInterval {
  private BernsteinInterval() {}

  public static Interval of(
      double mean, double variance, long size, double errorProbability, boolean independent) {
    double log = Math.log(4 / errorProbability);
    double halfWidth =
        size < 2 ? 1 : Math.sqrt(2 * variance * log / size) + 7 * log / (3 * (size - 1.0));
    if (!independent) {
      halfWidth = Math.max(halfWidth, withoutReplacement(variance, size, errorProbability));
    }
    return new Interval(mean - halfWidth, mean + halfWidth);
  }

  private static double withoutReplacement(double variance, long size, double errorProbability) {
    double q = 2 * Math.log(3 / errorProbability) / size;
    if (q >= 1) {
      return 1;
    }
    return (2 * q / 3 + Math.sqrt(q * (q / 4 + 7 * q * q / 36 + (1 - q) * variance))) / (1 - q);
  }
}
