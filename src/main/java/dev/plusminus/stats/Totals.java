package dev.plusminus.stats;

/**
 * The totals of one group in a whole population, as a sample puts them: its rows, and the sum of
 * their values. The sum is kept as its excess over an origin near the mean, so that no digits are
 * lost.
 */
public record Totals(double rows, double origin, double excess) {
  public double mean() {
    return origin + excess / rows;
  }

  public double sum() {
    return origin * rows + excess;
  }
}
