package dev.plusminus.stats;

/** What an estimate rests on. */
public enum Basis {
  SAMPLE,
  /**
   * A sample of blocks that statistics show to belong to the group, so that a few of them say much.
   */
  HOME,
  /** A bound on how far the units that were not drawn could move it. */
  STEADY,
  /**
   * Units that were all read. Statistics show the group nowhere else, and the sample of the rest
   * had none of it.
   */
  READ_APART,
  /** Every unit that could hold the group. */
  COMPLETE
}
