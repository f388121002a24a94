package dev.plusminus.engine;

import dev.plusminus.stats.Operator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A number that is worked out from {@link Cell}s, of any groups. It has its slope in each, as the
 * delta method needs. NaN stands for SQL's null. Immutable.
 */
public final class Term {
  final Map<Cell, Double> slopes;
  private final double value;

  /** How far SQL's rounding can move it. */
  final double rounding;

  /**
   * What it tends to as the group of its row shrinks to nothing: 0 for a sum, and NaN for a mean,
   * which has no such trend.
   */
  final double ofNoRows;

  /** Null unless it is a multiple of one sum or count. */
  final @Nullable Total total;

  /** The factor is above 0. */
  record Total(FormulaCell cell, double factor) {}

  private Term(
      Map<Cell, Double> slopes,
      double value,
      double rounding,
      double ofNoRows,
      @Nullable Total total) {
    this.slopes = slopes;
    this.value = value;
    this.rounding = rounding;
    this.ofNoRows = ofNoRows;
    this.total = total;
  }

  static Term of(Cell cell, boolean isTotal) {
    return new Term(
        Map.of(cell, 1.0),
        cell.estimate(),
        0,
        isTotal ? 0 : Double.NaN,
        isTotal && cell instanceof FormulaCell own ? new Total(own, 1) : null);
  }

  public static Term known(double value) {
    return new Term(Map.of(), value, 0, value, null);
  }

  public double value() {
    return value;
  }

  public boolean isExact() {
    return slopes.keySet().stream().allMatch(Cell::isExact);
  }

  /** Whether it would be the same if the group of its row were smaller. */
  boolean isFixed() {
    return ofNoRows == value;
  }

  public Term with(Operator operator, Term other) {
    List<Double> by = operator.slopes(value, other.value);
    Map<Cell, Double> sum = new LinkedHashMap<>();
    double moved = addTo(sum, by.get(0)) + other.addTo(sum, by.get(1));
    Total scaled =
        operator == Operator.MULTIPLY && total == null
            ? other.scaled(operator, this)
            : scaled(operator, other);
    return new Term(
        sum,
        operator.apply(value, other.value),
        moved,
        operator.apply(ofNoRows, other.ofNoRows),
        scaled);
  }

  /** Gives what its rounding adds. */
  private double addTo(Map<Cell, Double> sum, double slope) {
    slopes.forEach(
        (cell, own) -> {
          if (!cell.isExact()) {
            sum.merge(cell, slope * own, Double::sum);
          }
        });
    return rounding == 0 ? 0 : Math.abs(slope) * rounding;
  }

  private @Nullable Total scaled(Operator operator, Term by) {
    return total != null
            && (operator == Operator.MULTIPLY || operator == Operator.DIVIDE)
            && by.isFixed()
            && by.isExact()
            && by.value > 0
        ? new Total(total.cell, operator.apply(total.factor, by.value))
        : null;
  }

  public Term rounded(double error) {
    return error == 0 ? this : new Term(slopes, value, rounding + error, ofNoRows, total);
  }

  /** With the value that SQL gives it, where that is exact or null. */
  public Term at(double other) {
    return new Term(slopes, other, 0, isFixed() ? other : ofNoRows, total);
  }

  /** The same number in a row that is not of its own group, as a grand total is. */
  public Term fixed() {
    return new Term(slopes, value, rounding, value, null);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Term term
        && Double.compare(value, term.value) == 0
        && Double.compare(rounding, term.rounding) == 0
        && slopes.equals(term.slopes);
  }

  @Override
  public int hashCode() {
    return 31 * Double.hashCode(value) + slopes.hashCode();
  }
}
