package dev.plusminus.stats;

/** What an estimate rests on. */
public enum Basis {
  SAMPLE,
  /** Units that all gave the same count or share, which another unit could move only so far. */
  STEADY,
  /**
   * Units that were all read. The sample of the rest had none of the group, and {@link
   * Shape#informative} is its rows.
   */
  READ_APART,
  /** Every unit that could hold the group. */
  COMPLETE
}
