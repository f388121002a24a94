package dev.plusminus.engine;

import dev.plusminus.stats.Operator;

/** Says what must hold for a comparison of estimates to come out as that of the true values. */
public final class Decisions {
  /** An interval may reach only this far toward a threshold, since it gets a look at each stage. */
  private static final double CLEARANCE = 0.8;

  /**
   * Sums of doubles that differ by less than this share could be in either order in Spark's own
   * run.
   */
  private static final double TIE = 1e-9;

  private final Estimates estimates;

  Decisions(Estimates estimates) {
    this.estimates = estimates;
  }

  /**
   * That two numbers are in the order of their estimates.
   *
   * @param floats whether they are floating-point numbers
   * @param nullIsBelow whether a null on the left has the same outcome as a lesser number
   */
  public Premises apart(Term left, Term right, boolean floats, boolean nullIsBelow) {
    double distance = Math.abs(left.value() - right.value());
    if (left.isExact()
        && right.isExact()
        && floats
        && !(distance > TIE * Math.abs(right.value()))) {
      return Premises.UNSETTLED;
    }
    if (right.isExact()) {
      return clearOf(left, right.value(), nullIsBelow);
    }
    if (left.isExact()) {
      return clearOf(right, left.value(), false);
    }
    // Small groups have no interval, so they are held against the least that the other side can be.
    double least = leastOf(right);
    if (left.total != null && right.isFixed() && least > 0 && !(left.value() > least / 2)) {
      return clearOf(left, least, nullIsBelow).and(keepFrom(right, least));
    }
    return keepFrom(left.with(Operator.SUBTRACT, right), 0);
  }

  /** What a threshold that is itself estimated is taken to be at least. */
  static double leastOf(Term threshold) {
    return threshold.isExact() ? threshold.value() : 0.75 * threshold.value();
  }

  /** That a number is on its estimate's side of a threshold. */
  public Premises clearOf(Term term, double threshold, boolean nullIsBelow) {
    Term.Total total = term.total;
    if (total == null) {
      return keepFrom(term, threshold);
    }
    FormulaCell cell = total.cell();
    if (total.factor() * cell.least() - term.rounding > threshold) {
      return Premises.NONE;
    }
    if (!(threshold > 0 && (Double.isNaN(term.value()) ? nullIsBelow : term.value() < threshold))) {
      return keepFrom(term, threshold);
    }
    SmallGroups small = estimates.small(cell);
    double own = (threshold - term.rounding) / total.factor();
    double dropped = small.dropped(cell.group());
    if (dropped > 0 && small.room(cell.group(), own) <= 0) {
      return Premises.UNSETTLED;
    }
    return small
        .bound(cell.group(), own)
        .map(check -> Premises.of(new Premises.Bound(check)))
        .orElseGet(() -> keepFrom(term, threshold - total.factor() * dropped));
  }

  private static Premises keepFrom(Term term, double threshold) {
    double distance = Math.abs(term.value() - threshold);
    return term.isExact()
        ? Premises.NONE
        : Premises.of(
            new Premises.Near(term, Double.isNaN(distance) ? 0 : CLEARANCE * distance, true));
  }

  /** Halfway from one row of a sort to the next. */
  public static double between(Term earlier, Term later, boolean descending) {
    return (earlier.value()
            + (Double.isNaN(later.value()) && later.total != null && descending
                ? 0
                : later.value()))
        / 2;
  }
}
