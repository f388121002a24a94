package dev.plusminus.execution;

import dev.plusminus.engine.BlockReader;
import dev.plusminus.stats.Accumulator;
import dev.plusminus.stats.Tally;
import dev.plusminus.stats.UnitTotals;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Reads the blocks of the tables that are sampled together, each in a job of its own.
 *
 * @param ends the number after each table's last block
 */
record TableJobs(List<BlockJobs<?>> tables, List<Long> ends) implements BlockReader {
  @Override
  public Batch read(long[] blocks, int[] buckets, int bucketCount) {
    return tables.size() == 1
        ? tables.get(0).read(blocks, buckets, bucketCount)
        : Batch.of(each(blocks), buckets, bucketCount, Accumulator.Kind.KEPT);
  }

  /** All that each of some blocks holds. */
  List<UnitTotals> each(long[] blocks) {
    UnitTotals[] totals = new UnitTotals[blocks.length];
    for (int table = 0; table < tables.size(); table++) {
      long from = table == 0 ? 0 : ends.get(table - 1);
      long to = ends.get(table);
      int[] own =
          IntStream.range(0, blocks.length)
              .filter(i -> from <= blocks[i] && blocks[i] < to)
              .toArray();
      List<UnitTotals> read =
          own.length == 0
              ? List.of()
              : tables
                  .get(table)
                  .each(Arrays.stream(own).mapToLong(i -> blocks[i] - from).toArray());
      IntStream.range(0, own.length).forEach(i -> totals[own[i]] = read.get(i));
    }
    return List.of(totals);
  }

  @Override
  public Tally scanAll() {
    return tables.get(0).scanAll();
  }

  @Override
  public double blocksLeft() {
    return tables.stream().mapToDouble(BlockJobs::blocksLeft).min().orElseThrow();
  }
}
