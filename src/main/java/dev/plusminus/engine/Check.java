package dev.plusminus.engine;

import dev.plusminus.stats.CriticalValues;
import dev.plusminus.stats.Summary;
import dev.plusminus.stats.UnitResiduals;
import java.util.Optional;
import java.util.function.ToDoubleFunction;

/**
 * One figure that must be known to a half-width, if a cell is to meet its target.
 *
 * @param unseenShift how far it could be off for blocks that were not drawn
 * @param guide its residuals, if they show where in the table to look closer
 */
record Check(
    Summary summary,
    double halfWidth,
    ToDoubleFunction<CriticalValues> unseenShift,
    Optional<UnitResiduals> guide) {
  /** One that says nothing yet, so that the rule draws on. */
  static Check uninformed(long size) {
    return new Check(Summary.empty(size, Double.NaN), 0, critical -> 0, Optional.empty());
  }

  /** How far it is from its half-width; negative if it has no estimate. */
  double shareOfTarget() {
    return Double.isNaN(summary.estimate())
        ? -1
        : summary.standardError() / Math.max(halfWidth, Double.MIN_NORMAL);
  }
}
