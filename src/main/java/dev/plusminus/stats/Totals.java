package dev.plusminus.stats;

/**
 * The totals of one group in a whole population, as a sample puts them: its rows, and the sum of
 * each value. A sum is kept as its excess over an origin near the mean, so that no digits are lost.
 */
@SuppressWarnings("ArrayRecordComponent") // Made for every step of a sequential rule.
public record Totals(double rows, double[] origins, double[] excesses) {
  public double mean(int value) {
    return origins[value] + excesses[value] / rows;
  }

  public double sum(int value) {
    return origins[value] * rows + excesses[value];
  }
}
