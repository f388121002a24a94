package dev.plusminus.design;

import java.util.function.IntToDoubleFunction;
import java.util.function.LongToDoubleFunction;
import java.util.stream.IntStream;

/** The 10th, 50th and 90th percentiles of a figure; NaN if nothing has it. */
record Band(double from, double middle, double to) {

  /** So many places give a percentile to within one in a hundred. */
  private static final int MOST_SURVEYED = 4096;

  /**
   * Over a table's rows, for a figure of their zones. So many tiny blocks do not set what is usual.
   */
  static Band over(BlockStatistics zones, IntToDoubleFunction figure) {
    return of(ofRows(zones, figure));
  }

  static double[] ofRows(BlockStatistics zones, IntToDoubleFunction figure) {
    double rowsEach = (double) zones.mostRowsInAll() / zones.blocks();
    return survey(
        zones.blocks(),
        place -> figure.applyAsDouble(zones.zoneOfRow((long) ((place + 0.5) * rowsEach))));
  }

  /**
   * The finite values of a figure, sorted, at places spread by the golden ratio, which no period
   * can match.
   */
  static double[] survey(long places, LongToDoubleFunction figure) {
    return IntStream.range(0, (int) Math.min(places, MOST_SURVEYED))
        .mapToLong(i -> places <= MOST_SURVEYED ? i : (long) (i * 0.6180339887498949 % 1 * places))
        .mapToDouble(figure)
        .filter(Double::isFinite)
        .sorted()
        .toArray();
  }

  static Band of(double[] sorted) {
    int tenth = sorted.length / 10;
    return sorted.length == 0
        ? new Band(Double.NaN, Double.NaN, Double.NaN)
        : new Band(sorted[tenth], sorted[sorted.length / 2], sorted[sorted.length - 1 - tenth]);
  }

  double width() {
    return to - from;
  }

  /** How far a value lies outside; negative inside, and NaN for NaN. */
  double distanceTo(double value) {
    return Math.max(value - to, from - value);
  }
}
