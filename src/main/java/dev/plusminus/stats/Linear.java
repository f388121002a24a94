package dev.plusminus.stats;

import java.util.function.ToDoubleFunction;

/**
 * An estimate, with the linear part of its error.
 *
 * @param residual what a block adds to the error, for each block that it stands for
 * @param informative the fewest blocks that any aggregate in it rests on; the greatest long if it
 *     is known exactly
 * @param rounding how far rounding, SQL's or that of adding doubles, can move it
 */
public record Linear(
    double value, ToDoubleFunction<GroupTotals> residual, long informative, double rounding) {
  static Linear known(double value) {
    return new Linear(value, block -> 0, Long.MAX_VALUE, 0);
  }

  public boolean isKnown() {
    return informative == Long.MAX_VALUE;
  }

  /** A function of two estimates, from its value and its slope in each. */
  static Linear of(
      double value, double firstSlope, Linear first, double secondSlope, Linear second) {
    // The slope in an exponent is no number for a negative base, and is not needed for a constant.
    double a = first.isKnown() && first.rounding == 0 ? 0 : firstSlope;
    double b = second.isKnown() && second.rounding == 0 ? 0 : secondSlope;
    return new Linear(
        value,
        block -> a * first.residual.applyAsDouble(block) + b * second.residual.applyAsDouble(block),
        Math.min(first.informative, second.informative),
        Math.abs(a) * first.rounding + Math.abs(b) * second.rounding);
  }
}
