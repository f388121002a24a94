package dev.plusminus.simulation;

import dev.plusminus.engine.Budget;
import dev.plusminus.engine.Sampler;
import dev.plusminus.stats.Observation;
import dev.plusminus.stats.Sample;
import dev.plusminus.stats.Seeds;
import dev.plusminus.stats.Tally;
import java.util.BitSet;
import java.util.List;
import java.util.SplittableRandom;

/** A table's rows in memory: all of them, or a uniform sample that stands in for a larger table. */
public final class HeldRows implements HeldPopulation {
  private final List<Observation> rows;
  private final Tally whole;
  private final boolean emptyRowsCount;
  private final double populationSize;
  private final boolean complete;
  private final double scanShare;

  /**
   * Holds rows.
   *
   * @param rows a view, which may make each row as it is asked for
   * @param whole the tally of the whole table
   * @param emptyRowsCount whether a row without a value is a unit, as it is in a total
   * @param scanShare a full scan takes over once the sample would pass this share of the units
   */
  public HeldRows(List<Observation> rows, Tally whole, boolean emptyRowsCount, double scanShare) {
    this.rows = rows;
    this.whole = whole;
    this.emptyRowsCount = emptyRowsCount;
    this.populationSize = (double) (whole.rows() + (emptyRowsCount ? whole.skipped() : 0));
    this.complete = rows.size() >= whole.rows() + whole.skipped();
    this.scanShare = scanShare;
  }

  @Override
  public double standInRows() {
    return complete ? Double.POSITIVE_INFINITY : rows.size();
  }

  @Override
  public Tally whole() {
    return whole;
  }

  @Override
  public Sampler sampler(long seed, Budget budget, long maxRows) {
    return new Draws(seed, budget, maxRows);
  }

  private final class Draws implements Sampler {
    private final Sample sample = new Sample(populationSize);
    private final BitSet drawn = new BitSet(rows.size());
    private final SplittableRandom random;
    private final Budget budget;
    private final long maxRows;
    private int drawnCount;
    private long prefetched;

    Draws(long seed, Budget budget, long maxRows) {
      this.random = new SplittableRandom(Seeds.derive(seed, 0));
      this.budget = budget;
      this.maxRows = maxRows;
    }

    @Override
    public Sample sample() {
      return sample;
    }

    @Override
    public void growTo(long size) {
      long missing = Math.min(size, maxRows) - sample.size();
      if (missing > prefetched) {
        budget.beginQuery();
      }
      prefetched = Math.max(0, prefetched - Math.max(0, missing));
      while (missing > 0 && drawnCount < rows.size()) {
        int row = random.nextInt(rows.size());
        if (drawn.get(row)) {
          continue;
        }
        drawn.set(row);
        drawnCount++;
        Observation observation = rows.get(row);
        sample.addRow(observation, emptyRowsCount);
        missing -= emptyRowsCount || observation.hasValue() ? 1 : 0;
      }
    }

    @Override
    public void prefetch(int count) {
      budget.beginQuery();
      prefetched += count;
    }

    @Override
    public boolean hasPrefetched() {
      return prefetched > 0;
    }

    @Override
    public boolean isExhausted() {
      return complete && drawnCount == rows.size();
    }

    @Override
    public Tally scanAll() {
      budget.beginQuery();
      return whole;
    }

    /** The real sampler learns the table's size only from its first query. */
    @Override
    public double scanPoint() {
      return drawnCount == 0 && scanShare > 0
          ? Double.POSITIVE_INFINITY
          : scanShare * populationSize;
    }

    @Override
    public boolean scanFits() {
      return whole.rows() + whole.skipped() <= maxRows;
    }
  }
}
