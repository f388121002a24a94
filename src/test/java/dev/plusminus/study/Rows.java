package dev.plusminus.study;

import dev.plusminus.design.BlockStatistics;
import dev.plusminus.design.Signal;
import dev.plusminus.design.Strata;
import dev.plusminus.simulation.HeldPopulation;
import dev.plusminus.simulation.HeldRows;
import dev.plusminus.stats.Observation;
import dev.plusminus.stats.Tally;
import dev.plusminus.stats.UnitTotals;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/**
 * A table in stored order, for the coverage study.
 *
 * @param values NaN where a row has none
 * @param blockEnds where each block ends
 * @param passes which rows pass the filter
 */
@SuppressWarnings("ArrayRecordComponent")
public record Rows(String name, double[] values, int[] blockEnds, IntPredicate passes) {
  static final int PAGE = 100;

  public static Rows of(String name, double[] values) {
    int[] ends =
        IntStream.rangeClosed(1, (values.length + PAGE - 1) / PAGE)
            .map(i -> Math.min(values.length, i * PAGE))
            .toArray();
    return new Rows(name, values, ends, row -> true);
  }

  public Rows where(IntPredicate filter) {
    return new Rows(name, values, blockEnds, filter);
  }

  Rows inBlocks(int[] ends) {
    return new Rows(name, values, ends, passes);
  }

  private DoubleStream kept(int from, int to) {
    return IntStream.range(from, to)
        .filter(passes)
        .mapToDouble(row -> values[row])
        .filter(value -> !Double.isNaN(value));
  }

  private int start(int block) {
    return block == 0 ? 0 : blockEnds[block - 1];
  }

  /** The true mean, by plain summation and none of the product's code. */
  public double mean() {
    return kept(0, values.length).average().orElseThrow();
  }

  /** The standard deviation of one unit's residual. */
  public double standardDeviation(boolean blocks) {
    double mean = mean();
    if (!blocks) {
      return Math.sqrt(
          kept(0, values.length)
              .map(value -> (value - mean) * (value - mean))
              .average()
              .orElseThrow());
    }
    double rowsPerBlock = kept(0, values.length).count() / (double) blockEnds.length;
    return Math.sqrt(
            IntStream.range(0, blockEnds.length)
                .mapToDouble(
                    block ->
                        Math.pow(
                            kept(start(block), blockEnds[block]).map(value -> value - mean).sum(),
                            2))
                .average()
                .orElseThrow())
        / rowsPerBlock;
  }

  public long units(boolean blocks) {
    return blocks ? blockEnds.length : kept(0, values.length).count();
  }

  /** For the rows sampler, with the point of a full scan that auto gives it. */
  public HeldPopulation byRows() {
    double[] kept = kept(0, values.length).toArray();
    Tally whole = new Tally();
    Arrays.stream(kept).forEach(value -> whole.addRow(new Observation(value), false));
    return new HeldRows(
        Arrays.stream(kept).mapToObj(Observation::new).toList(), whole, false, 1.0 / 3);
  }

  /** As Parquet describes the blocks. Statistics cover all of a block's rows, filtered or not. */
  public BlockStatistics zones(boolean statistics) {
    BlockStatistics.Builder zones =
        new BlockStatistics.Builder(
            List.of(new Signal(Signal.Type.LOW, true), new Signal(Signal.Type.HIGH, true)),
            0,
            true);
    for (int block = 0; block < blockEnds.length; block++) {
      int rows = blockEnds[block] - start(block);
      DoubleSummaryStatistics range =
          Arrays.stream(values, start(block), blockEnds[block])
              .filter(value -> !Double.isNaN(value))
              .summaryStatistics();
      boolean known = statistics && range.getCount() > 0;
      zones.add(
          1,
          rows,
          rows,
          statistics ? range.getCount() : rows,
          new double[] {known ? range.getMin() : Double.NaN, known ? range.getMax() : Double.NaN});
    }
    return zones.build();
  }

  public HeldPopulation byBlocks(Strata strata) {
    return HeldTotals.hold(
        strata,
        block -> {
          DoubleSummaryStatistics rows = kept(start(block), blockEnds[block]).summaryStatistics();
          return UnitTotals.of(rows.getCount(), rows.getAverage());
        });
  }
}
