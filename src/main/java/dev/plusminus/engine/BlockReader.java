package dev.plusminus.engine;

import dev.plusminus.stats.Accumulator;
import dev.plusminus.stats.Tally;
import dev.plusminus.stats.UnitTotals;
import java.util.List;
import java.util.stream.Stream;

/** Reads chosen blocks of one table. Each call is one query. */
public interface BlockReader {
  /**
   * What some blocks gave.
   *
   * @param buckets the tally of each bucket
   * @param blocks each block's own totals, in the order asked for; perhaps none for more than
   *     {@link Design#MOST_KEPT}
   */
  record Batch(List<Tally> buckets, List<UnitTotals> blocks) {
    /** From all that each block holds. */
    public static Batch of(
        List<UnitTotals> blocks, int[] buckets, int bucketCount, Accumulator.Kind kind) {
      List<Tally> tallies = Stream.generate(Tally::new).limit(bucketCount).toList();
      for (int i = 0; i < buckets.length; i++) {
        tallies.get(buckets[i]).add(blocks.get(i), kind);
      }
      return new Batch(tallies, blocks.stream().map(block -> block.held(kind)).toList());
    }
  }

  /**
   * Reads each block into the bucket that is named for it, as one unit. The answer must not depend
   * on how the work is divided.
   */
  Batch read(long[] blocks, int[] buckets, int bucketCount);

  /** As {@link Sampler#scanAll}. */
  Tally scanAll();

  /** About how many more blocks it has the memory for. */
  default double blocksLeft() {
    return Double.POSITIVE_INFINITY;
  }
}
