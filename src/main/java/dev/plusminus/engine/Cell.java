package dev.plusminus.engine;

import dev.plusminus.stats.Interval;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** One aggregate of one group. */
sealed interface Cell permits MomentCell, FormulaCell, QuantileCell {
  /** Not finite where the sample gives none. */
  double estimate();

  boolean isExact();

  /** What must hold for the true value to be within a half-width of the estimate. */
  List<Check> checks(double halfWidth);

  /**
   * The interval as the sample stands, from those that it supports of checks; null if there is
   * none.
   */
  @Nullable Interval interval(Function<Check, @Nullable Interval> supported);

  /** As {@link Influence#ofHiddenRow}. */
  default double ofHiddenRow() {
    return 0;
  }
}
