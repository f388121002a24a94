package dev.plusminus.engine;

import dev.plusminus.stats.Tally;
import dev.plusminus.stats.UnitTotals;
import java.util.List;

/** Reads chosen blocks of one table. Each call is one query. */
public interface BlockReader {
  /**
   * What some blocks gave.
   *
   * @param buckets the tally of each bucket
   * @param blocks each block's own totals, in the order asked for; none for more than {@link
   *     Design#MOST_KEPT}
   */
  record Batch(List<Tally> buckets, List<UnitTotals> blocks) {}

  /**
   * Reads each block into the bucket that is named for it, as one unit. The answer must not depend
   * on how the work is divided.
   */
  Batch read(long[] blocks, int[] buckets, int bucketCount);

  /** As {@link Sampler#scanAll}. */
  Tally scanAll();
}
