package dev.plusminus.stats;

import java.util.Arrays;

/** The distribution of one column in one group, as the sketches of a sample's blocks put it. */
public final class EstimatedDistribution {
  private final GroupSample group;
  private final int sketch;
  private final double[] values;
  private final double rows;

  public EstimatedDistribution(GroupSample group, int sketch) {
    this.group = group;
    this.sketch = sketch;
    this.values =
        group
            .blocks()
            .flatMapToDouble(block -> Arrays.stream(of(block).values()))
            .sorted()
            .toArray();
    this.rows = group.total(block -> (double) of(block).count());
  }

  private QuantileSketch of(GroupTotals block) {
    return block.sketches()[sketch];
  }

  public double rows() {
    return rows;
  }

  public boolean hasOnlyZeros() {
    return values.length == 0 || (values[0] == 0 && values[values.length - 1] == 0);
  }

  /** Whether the sketches have every value that was read. */
  public boolean isLossless() {
    return group.blocks().allMatch(block -> of(block).noise() == 0);
  }

  /** As SQL's percentile_cont, or else percentile_disc. NaN without values. */
  public double quantile(double share, boolean interpolates) {
    if (!interpolates) {
      return withRank(Math.ceil(share * rows));
    }
    double position = share * (rows - 1);
    double below = withRank(Math.floor(position) + 1);
    return below + (position - Math.floor(position)) * (withRank(Math.ceil(position) + 1) - below);
  }

  private double withRank(double rank) {
    int from = 0;
    for (int to = values.length - 1; from < to; ) {
      int middle = (from + to) >>> 1;
      if (rowsUpTo(values[middle]) < rank) {
        from = middle + 1;
      } else {
        to = middle;
      }
    }
    return values.length == 0 ? Double.NaN : values[from];
  }

  private double rowsUpTo(double value) {
    return group.total(block -> (double) of(block).countUpTo(value));
  }

  /** The share of the values that are at most this one. */
  public Linear shareUpTo(double value) {
    double share = rowsUpTo(value) / rows;
    return new Linear(
        share,
        block -> (of(block).countUpTo(value) - share * of(block).count()) / rows,
        group.informative(block -> of(block).count() > 0),
        0);
  }

  /**
   * The part of that share's variance which is due to the sketches, and which reading a whole
   * stratum leaves.
   */
  public double noiseAt(double value) {
    return group.total(block -> of(block).noiseAt(value)) / (rows * rows);
  }
}
