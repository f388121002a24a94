package dev.plusminus.stats;

/**
 * The weight γ of the first sample in a common mean γ·x̄₁ + (1 − γ)·x̄₂. It must be from 0 to 1.
 */
@FunctionalInterface
public interface WeightFunction {
  /** Graybill and Deal's: each mean weighs in inverse proportion to its variance. */
  WeightFunction GRAYBILL_DEAL = (v1, v2, m1, m2) -> v1 + v2 == 0 ? 0.5 : v2 / (v1 + v2);

  /** Nair's, for a first population known to be the more precise: it never weighs under half. */
  WeightFunction NAIR = (v1, v2, m1, m2) -> Math.max(0.5, GRAYBILL_DEAL.weight(v1, v2, m1, m2));

  /** Elfessi and Pal's, for the same case: variances in the wrong order are swapped. */
  WeightFunction ELFESSI_PAL =
      (v1, v2, m1, m2) -> GRAYBILL_DEAL.weight(Math.min(v1, v2), Math.max(v1, v2), m1, m2);

  /**
   * Weighs the first sample.
   *
   * @param firstVariance S₁²
   * @param secondVariance S₂²
   * @param firstMean x̄₁
   * @param secondMean x̄₂
   * @return γ
   */
  double weight(double firstVariance, double secondVariance, double firstMean, double secondMean);
}
