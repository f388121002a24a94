package dev.plusminus.plan.measure;

import dev.plusminus.source.BlockSource;
import java.util.List;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/** The range of w'X over named columns. A column without statistics counts as 0. */
record ProjectionRange(List<Double> weights) implements BlockSource.MeasureRange {
  @Override
  public BiFunction<@Nullable Object[], @Nullable Object[], double[]> open() {
    return (lows, highs) -> {
      double[] figures = new double[4];
      for (int i = 0; i < lows.length; i++) {
        double atLow = weights.get(i) * number(lows[i]);
        double atHigh = weights.get(i) * number(highs[i]);
        figures[0] += Math.min(atLow, atHigh);
        figures[1] += Math.max(atLow, atHigh);
        figures[2] += atLow;
        figures[3] += atHigh;
      }
      return figures;
    };
  }

  private static double number(@Nullable Object value) {
    return value instanceof Number number
        ? number.doubleValue()
        : Boolean.TRUE.equals(value) ? 1 : 0;
  }
}
