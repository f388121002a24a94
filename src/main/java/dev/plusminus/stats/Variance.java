package dev.plusminus.stats;

/** How the variance of a two-population estimate is found. */
public enum Variance {
  /** From the sample variances. The default. */
  SAMPLE,
  /** For a common mean: by leaving out one pair of units at a time. */
  JACKKNIFE,
  /** For a difference of counts: the variance is the mean. */
  POISSON,
  /** For a difference of proportions: the variance is p·(1 − p). */
  BINOMIAL
}
