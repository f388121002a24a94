package dev.plusminus.engine;

import dev.plusminus.stats.Tally;

/** Reads chosen blocks of one table. Each call is one query. */
public interface BlockReader {
  /**
   * Reads each block into the tally that its bucket names, as one unit. The answer must not depend
   * on how the work is divided.
   */
  Tally[] read(long[] blocks, int[] buckets, int bucketCount);

  /** As {@link Sampler#scanAll}. */
  Tally scanAll();
}
