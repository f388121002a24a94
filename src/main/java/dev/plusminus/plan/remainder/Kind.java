package dev.plusminus.plan.remainder;

/** How a column above the aggregates depends on the estimates, from the least. */
public enum Kind {
  EXACT,
  /** It is exact once some comparisons of estimates are settled. */
  DECIDED,
  /** An estimate that shrinks to nothing with its group, as a sum does. */
  TOTAL,
  /** Any other estimate, or an array or a struct of them. */
  ESTIMATED;

  public boolean isEstimate() {
    return this == TOTAL || this == ESTIMATED;
  }

  Kind or(Kind other) {
    return compareTo(other) > 0 ? this : other;
  }

  /** That of a value which is chosen by one of this kind. */
  Kind deciding() {
    return this == EXACT ? EXACT : DECIDED;
  }
}
