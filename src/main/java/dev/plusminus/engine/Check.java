package dev.plusminus.engine;

import dev.plusminus.rule.Stages;
import dev.plusminus.stats.Basis;
import dev.plusminus.stats.CriticalValues;
import dev.plusminus.stats.Summary;
import dev.plusminus.stats.UnitResiduals;
import java.util.Optional;
import java.util.function.ToDoubleFunction;

/**
 * One figure that must be known to a half-width, if a cell is to meet its target.
 *
 * @param pool where it is drawn
 * @param unseenShift how far it could be off for blocks that were not drawn
 * @param guide its residuals, if they show where in the table to look closer
 */
record Check(
    Summary summary,
    Stages.Pool pool,
    double halfWidth,
    ToDoubleFunction<CriticalValues> unseenShift,
    Optional<UnitResiduals> guide) {
  /** One that says nothing yet, so that the rule draws on. */
  static Check uninformed(Stages.Pool pool) {
    return new Check(
        Summary.empty(pool.size(), Double.NaN), pool, 0, critical -> 0, Optional.empty());
  }

  /** One that rests on a bound alone, which falls as the sample grows. */
  static Check bounded(
      double estimate, Stages.Pool pool, double halfWidth, ToDoubleFunction<CriticalValues> bound) {
    return new Check(
        Summary.empty(pool.size(), estimate).restingOn(Basis.STEADY, pool.size()),
        pool,
        Math.max(halfWidth, 1e-100),
        bound,
        Optional.empty());
  }

  /** How far it is from its half-width; negative if it has no estimate. */
  double shareOfTarget() {
    return Double.isNaN(summary.estimate())
        ? -1
        : summary.standardError() / Math.max(halfWidth, Double.MIN_NORMAL);
  }
}
