package dev.plusminus.simulation;

import dev.plusminus.design.Design;
import dev.plusminus.design.Strata;
import dev.plusminus.engine.BlockReader;
import dev.plusminus.engine.BlockSampler;
import dev.plusminus.engine.Budget;
import dev.plusminus.engine.Sampler;
import dev.plusminus.result.BadInputException;
import dev.plusminus.stats.GroupKey;
import dev.plusminus.stats.Moments;
import dev.plusminus.stats.Tally;
import dev.plusminus.stats.UnitTotals;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/** Every block of a table, reduced to each group's means and count, in memory. */
public final class HeldBlocks implements HeldPopulation {
  /** A cell is one group in one block, and takes about 40 bytes. */
  private static final int MOST_CELLS = 16_000_000;

  private static final int BLOCKS_A_QUERY = 1 << 15;

  private final Strata strata;
  private final double scanShare;
  private final double rowsPerBlock;
  private final int[] firstCell;
  private final List<UnitTotals> totals = new ArrayList<>();
  private final Tally whole = new Tally();
  private final Map<GroupKey, GroupKey> shared = new HashMap<>();
  private GroupKey[] keys = new GroupKey[64];
  private double[][] means = new double[64][];
  private long[] counts = new long[64];
  private int cells;

  /** Reads each block once. */
  public HeldBlocks(Strata strata, BlockReader reader, double scanShare, double rowsPerBlock) {
    this.rowsPerBlock = rowsPerBlock;
    long blocks = strata.zones().blocks();
    checkSize(blocks);
    this.strata = strata;
    this.scanShare = scanShare;
    this.firstCell = new int[(int) blocks + 1];
    for (int first = 0; first < blocks; first += BLOCKS_A_QUERY) {
      int count = (int) Math.min(BLOCKS_A_QUERY, blocks - first);
      BlockReader.Batch batch =
          reader.read(
              LongStream.range(first, first + count).toArray(),
              IntStream.range(0, count).toArray(),
              count);
      totals.addAll(batch.blocks());
      for (int i = 0; i < count; i++) {
        hold(batch.buckets().get(i));
        firstCell[first + i + 1] = cells;
      }
    }
  }

  private void hold(Tally unit) {
    whole.merge(unit);
    for (GroupKey key : unit.groups().isEmpty() ? Set.of(GroupKey.ALL) : unit.groups()) {
      if (cells == keys.length) {
        checkSize(cells + 1L);
        int capacity = Math.min(MOST_CELLS, 2 * cells);
        keys = Arrays.copyOf(keys, capacity);
        means = Arrays.copyOf(means, capacity);
        counts = Arrays.copyOf(counts, capacity);
      }
      keys[cells] = shared.computeIfAbsent(key, same -> same);
      means[cells] = unit.of(key).means();
      counts[cells++] = unit.of(key).rows();
    }
  }

  private static void checkSize(long cells) {
    if (cells > MOST_CELLS) {
      throw new BadInputException(
          "An audit holds at most %,d blocks times groups. Audit some partitions with --where, or"
              + " use --sampling rows.",
          MOST_CELLS);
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
            Tally[] tallies = new Tally[bucketCount];
            Arrays.setAll(tallies, bucket -> new Tally());
            for (int i = 0; i < blocks.length; i++) {
              add((int) blocks[i], tallies[buckets[i]]);
            }
            return new Batch(
                List.of(tallies),
                blocks.length > Design.MOST_KEPT
                    ? List.of()
                    : Arrays.stream(blocks).mapToObj(block -> totals.get((int) block)).toList());
          }

          @Override
          public Tally scanAll() {
            budget.beginQuery();
            return whole;
          }
        };
    return new BlockSampler(strata, reader, seed, maxRows, scanShare, rowsPerBlock);
  }

  private void add(int block, Tally tally) {
    tally.addUnits(1);
    tally.keep(totals.get(block));
    for (int cell = firstCell[block]; cell < firstCell[block + 1]; cell++) {
      Moments moments = tally.of(keys[cell]);
      if (counts[cell] > 0) {
        moments.add(means[cell], counts[cell]);
      }
    }
  }
}
