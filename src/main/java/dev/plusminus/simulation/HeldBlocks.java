package dev.plusminus.simulation;

import dev.plusminus.design.Strata;
import dev.plusminus.engine.BlockReader;
import dev.plusminus.engine.BlockSampler;
import dev.plusminus.engine.Budget;
import dev.plusminus.engine.Sampler;
import dev.plusminus.engine.ScanRule;
import dev.plusminus.result.BadInputException;
import dev.plusminus.stats.Accumulator;
import dev.plusminus.stats.GroupKey;
import dev.plusminus.stats.Tally;
import dev.plusminus.stats.UnitTotals;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.LongStream;

/** The totals of every block of a table, in memory. */
public final class HeldBlocks implements HeldPopulation {
  /** A cell is one group in one block, and takes about 70 bytes. */
  private static final int MOST_CELLS = 16_000_000;

  /** So that a table with too many cells is refused before it has all been read. */
  private static final int BLOCKS_A_QUERY = 1 << 15;

  private final Strata strata;
  private final Accumulator.Kind kind;
  private final ScanRule scanRule;
  private final double rowsPerBlock;
  private final List<UnitTotals> totals = new ArrayList<>();
  private final Tally whole = new Tally();

  /** Has {@code read} give the totals of each block, once. */
  public HeldBlocks(
      Strata strata,
      Function<long[], List<UnitTotals>> read,
      Accumulator.Kind kind,
      ScanRule scanRule,
      double rowsPerBlock) {
    this.strata = strata;
    this.kind = kind;
    this.scanRule = scanRule;
    this.rowsPerBlock = rowsPerBlock;
    long blocks = strata.zones().blocks();
    Map<GroupKey, GroupKey> shared = new HashMap<>();
    long cells = blocks;
    for (long first = 0; first < blocks; first += BLOCKS_A_QUERY) {
      if (cells > MOST_CELLS) {
        throw new BadInputException(
            "An audit holds at most %,d blocks times groups. Audit some partitions with --where, or"
                + " use --sampling rows.",
            MOST_CELLS);
      }
      for (UnitTotals block :
          read.apply(LongStream.range(first, Math.min(blocks, first + BLOCKS_A_QUERY)).toArray())) {
        totals.add(block.compact(key -> shared.computeIfAbsent(key, same -> same)));
        whole.add(block, kind);
        cells += Math.max(0, block.groups().size() - 1);
      }
    }
  }

  @Override
  public Tally whole() {
    return whole;
  }

  @Override
  public Sampler sampler(long seed, Budget budget, long maxRows) {
    BlockReader reader =
        new BlockReader() {
          @Override
          public Batch read(long[] blocks, int[] buckets, int bucketCount) {
            budget.beginQuery();
            return Batch.of(
                Arrays.stream(blocks).mapToObj(block -> totals.get((int) block)).toList(),
                buckets,
                bucketCount,
                kind);
          }

          @Override
          public Tally scanAll() {
            budget.beginQuery();
            return whole;
          }
        };
    return new BlockSampler(strata, reader, seed, maxRows, scanRule, rowsPerBlock);
  }
}
