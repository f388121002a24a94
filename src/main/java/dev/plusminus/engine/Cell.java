package dev.plusminus.engine;

import dev.plusminus.stats.CriticalValues;
import dev.plusminus.stats.Interval;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** One number of an answer, or one that an answer rests on. Most are one aggregate of one group. */
sealed interface Cell permits MomentCell, FormulaCell, QuantileCell, JointCell, DerivedCell {
  /** The group that it is of, or the first of several. */
  SampledGroup group();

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

  /** How many shares of α it takes. */
  default int intervals() {
    return 1;
  }

  /** How far the rows of {@link Influence#ofHiddenRow} could move it. */
  default double hiddenShift(CriticalValues critical) {
    return 0;
  }
}
