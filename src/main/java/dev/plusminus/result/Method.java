package dev.plusminus.result;

/** The stopping rule. docs/methods.md gives each one's formula. */
public enum Method {
  /** Batches until the interval is narrow and the sample large enough for its skewness. */
  GUARDED,
  /** Chang and Steland's rule; for a difference, Ghurye and Robbins's. */
  TWO_STAGE,
  /** Liu's rule: a few batches, then one unit at a time. */
  K_BATCH,
  /** Stein's two-stage rule. */
  STEIN,
  /** Hall's rule. */
  THREE_STAGE,
  /** The rule of Anscombe, Chow and Robbins, with Woodroofe's correction. */
  SEQUENTIAL,
  /** One unit at a time, with Student's t. */
  CHOW_ROBBINS,
  /** Chen's plans for bounded values. */
  BOUNDED,
  /** Chen's plans on the empirical Bernstein interval. */
  BERNSTEIN,
  /** Liu's scheme for the least squared error plus cost. */
  MIN_RISK,
  /** A full scan. */
  EXACT;

  /** The spelling in options and results. */
  @Override
  public String toString() {
    return Spelling.of(this);
  }
}
