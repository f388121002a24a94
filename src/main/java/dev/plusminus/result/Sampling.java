package dev.plusminus.result;

/** How units are drawn. */
public enum Sampling {
  /** Blocks where they are safe and worth it, or else rows. Never in a result. */
  AUTO,
  /** Random Parquet pages, or byte ranges of text. Nothing else is read. */
  BLOCKS,
  /** Random rows of any Dataset, found in one scan. */
  ROWS,
  /** Rows in stored order, for data known to be in random order. */
  HEAD;

  /** The spelling in options and results. */
  @Override
  public String toString() {
    return Spelling.of(this);
  }
}
