package dev.plusminus.stats;

import java.io.Serializable;

/**
 * What one block holds of one group, for a query. A measure is a pair of numbers (x, y) from each
 * row, often the same one twice. A row that lacks either is left out of that measure alone.
 *
 * @param figures for each measure: its rows, the means of x and y, and Σ(x − x̄)(y − ȳ)
 * @param sketches one for each column whose quantiles are wanted
 */
@SuppressWarnings("ArrayRecordComponent") // One for each group of each block.
public record GroupTotals(long rows, double[] figures, QuantileSketch[] sketches)
    implements Serializable {
  public static final int FIGURES_A_MEASURE = 4;

  /** The objects around the figures take about as much memory as this many more. */
  private static final int OVERHEAD = 16;

  double count(int measure) {
    return figures[FIGURES_A_MEASURE * measure];
  }

  double mean(int measure) {
    return figures[FIGURES_A_MEASURE * measure + 1];
  }

  double otherMean(int measure) {
    return figures[FIGURES_A_MEASURE * measure + 2];
  }

  double coMoment(int measure) {
    return figures[FIGURES_A_MEASURE * measure + 3];
  }

  /** About how much memory this takes. */
  public long bytes() {
    long all = (long) OVERHEAD + figures.length;
    for (QuantileSketch sketch : sketches) {
      all += OVERHEAD + 2L * sketch.values().length;
    }
    return Double.BYTES * all;
  }
}
