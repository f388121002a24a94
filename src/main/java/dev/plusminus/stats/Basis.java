package dev.plusminus.stats;

/** What an estimate rests on. */
public enum Basis {
  SAMPLE,
  /**
   * Units that were all read. The sample of the rest had none of the group, and {@link
   * Shape#informative} is its rows.
   */
  READ_APART,
  /** Every unit that could hold the group. */
  COMPLETE
}
