package dev.plusminus.engine;

import dev.plusminus.design.BlockStatistics;
import dev.plusminus.design.Design;
import dev.plusminus.design.Strata;
import dev.plusminus.stats.Sample;
import dev.plusminus.stats.Tally;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/** Draws blocks in their seeded order, and has a reader turn them into units. */
public final class BlockSampler implements Sampler {
  /** One query takes no more blocks than this, which bounds the driver's memory. */
  private static final int MOST_BLOCKS_A_QUERY = 1 << 21;

  private static final int MOST_BLOCKS_APART = 1 << 15;

  private final Strata strata;
  private final BlockStatistics zones;
  private final BlockReader reader;
  private final Design order;
  private final Sample sample;
  private final long maxRows;
  private final double scanPoint;
  private final double rowsPerBlock;
  private final Queue<Fetched> fetched = new ArrayDeque<>();

  private long blocksRead;

  private record Fetched(int stratum, Tally unit) {}

  /**
   * A full scan takes over once the sample would pass {@code scanShare} of the blocks. Under a cap
   * on rows, the first query goes by the guess {@code rowsPerBlock}.
   */
  public BlockSampler(
      Strata strata,
      BlockReader reader,
      long seed,
      long maxRows,
      double scanShare,
      double rowsPerBlock) {
    this.rowsPerBlock = rowsPerBlock;
    this.strata = strata;
    this.zones = strata.zones();
    this.reader = reader;
    this.order = new Design(strata, seed);
    this.sample = strata.emptySample();
    this.maxRows = maxRows;
    this.scanPoint = scanShare * zones.blocks();
  }

  /** The first blocks that a sampler with this seed draws. */
  public static long[] firstBlocks(Strata strata, long seed, int count) {
    Design order = new Design(strata, seed);
    return LongStream.generate(() -> order.next().block()).limit(count).toArray();
  }

  @Override
  public Sample sample() {
    return sample;
  }

  @Override
  public void growTo(long size) {
    try {
      growToAtLeast(Math.max(size, strata.leastDrawn()));
    } finally {
      if (sample.size() < strata.leastDrawn()) {
        // A budget left some stratum unseen, so these blocks stand for nothing.
        sample.clear();
      }
    }
  }

  private void growToAtLeast(long wanted) {
    long rows = sample.rows();
    for (long have = sample.size(); have < wanted && !isExhausted(); ) {
      long missing = Math.min(wanted - have, zones.blocks());
      if (!fetched.isEmpty()) {
        rows += fetched.element().unit().rows();
        if (rows > maxRows) {
          break;
        }
        Fetched next = fetched.remove();
        sample.add(next.stratum(), next.unit());
        have++;
      } else if (!sample.keepsUnits()
          && (scanFits() || (double) missing * zones.mostRows() <= maxRows - rows)) {
        readTogether((int) Math.min(missing, MOST_BLOCKS_A_QUERY));
        have = sample.size();
        rows = sample.rows();
      } else {
        // Near the cap on rows, blocks come apart, and are taken in order while they fit.
        double perBlock = have == 0 ? rowsPerBlock : (rows + 1.0) / have;
        prefetch((int) Math.min((double) missing, 8 + 1.25 * (maxRows - rows) / perBlock));
      }
    }
  }

  private void readTogether(int count) {
    List<Design.Draw> draws = draw(count);
    int[] buckets = draws.stream().mapToInt(Design.Draw::stratum).toArray();
    Tally[] tallies = read(draws, buckets, sample.strata());
    for (int h = 0; h < tallies.length; h++) {
      sample.add(h, tallies[h]);
    }
  }

  @Override
  public void prefetch(int count) {
    List<Design.Draw> draws = draw(Math.min(count, MOST_BLOCKS_APART));
    Tally[] tallies = read(draws, IntStream.range(0, draws.size()).toArray(), draws.size());
    for (int i = 0; i < tallies.length; i++) {
      fetched.add(new Fetched(draws.get(i).stratum(), tallies[i]));
    }
  }

  private List<Design.Draw> draw(int count) {
    List<Design.Draw> draws = new ArrayList<>();
    while (draws.size() < count && order.hasNext()) {
      draws.add(order.next());
    }
    return draws;
  }

  private Tally[] read(List<Design.Draw> draws, int[] buckets, int bucketCount) {
    Tally[] tallies =
        reader.read(draws.stream().mapToLong(Design.Draw::block).toArray(), buckets, bucketCount);
    blocksRead += draws.size();
    return tallies;
  }

  @Override
  public boolean hasPrefetched() {
    return !fetched.isEmpty();
  }

  @Override
  public boolean isExhausted() {
    return blocksRead == zones.blocks() && fetched.isEmpty();
  }

  @Override
  public Tally scanAll() {
    return reader.scanAll();
  }

  @Override
  public double scanPoint() {
    return scanPoint;
  }

  @Override
  public boolean scanFits() {
    return zones.mostRowsInAll() <= maxRows;
  }

  @Override
  public boolean drawsBlocks() {
    return true;
  }

  @Override
  public long mostRowsPerUnit() {
    return zones.mostRows();
  }
}
