package dev.plusminus.result;

/** Whose mean is wanted. */
public enum Population {
  /** This table's own. */
  TABLE,
  /** That of whatever produced the table's units, each independently. */
  PROCESS;

  /** The spelling in options and results. */
  @Override
  public String toString() {
    return Spelling.of(this);
  }
}
