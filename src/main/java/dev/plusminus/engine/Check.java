package dev.plusminus.engine;

import dev.plusminus.stats.Quantiles;
import dev.plusminus.stats.Summary;
import dev.plusminus.stats.UnitTotals;
import java.util.function.ToDoubleFunction;

/**
 * One figure that must be known to a half-width, if a cell is to meet its target.
 *
 * @param unseenShift how far it could be off for blocks that were not drawn
 */
record Check(
    Summary summary,
    double halfWidth,
    ToDoubleFunction<Quantiles> unseenShift,
    ToDoubleFunction<UnitTotals> residual) {
  /** One that says nothing yet, so that the rule draws on. */
  static Check uninformed(long size) {
    return new Check(Summary.empty(size, Double.NaN), 0, quantiles -> 0, block -> 0);
  }
}
