package dev.plusminus.stats;

import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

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

  /** A function of some estimates of one group, from its value and its slope in each. */
  public static Linear of(double value, List<Linear> operands, List<Double> slopes) {
    Linear[] all = operands.toArray(Linear[]::new);
    // The slope in an exponent is no number for a negative base, and is not needed for a constant.
    double[] by =
        IntStream.range(0, all.length)
            .mapToDouble(i -> all[i].isKnown() && all[i].rounding == 0 ? 0 : slopes.get(i))
            .toArray();
    return new Linear(
        value,
        block -> {
          double sum = 0;
          for (int i = 0; i < all.length; i++) {
            sum += by[i] * all[i].residual.applyAsDouble(block);
          }
          return sum;
        },
        operands.stream().mapToLong(Linear::informative).min().orElseThrow(),
        IntStream.range(0, all.length).mapToDouble(i -> Math.abs(by[i]) * all[i].rounding).sum());
  }
}
