package dev.plusminus.result;

/** What the stated confidence rests on. */
public enum Guarantee {
  /** Nothing: every row was read. */
  EXACT,
  /** A proof for every sample size and every distribution within the bounds. */
  FINITE_SAMPLE,
  /** A proof for normally distributed units. */
  NORMAL_THEORY,
  /** The central limit theorem. */
  ASYMPTOTIC;

  /** The spelling in options and results. */
  @Override
  public String toString() {
    return Spelling.of(this);
  }
}
