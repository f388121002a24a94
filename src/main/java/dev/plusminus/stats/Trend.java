package dev.plusminus.stats;

import java.io.Serializable;

/**
 * Watches values in stored order for signs that the order is not random: a correlation with
 * position, or between neighbours. In random order each, times √n, is about standard normal.
 */
public final class Trend implements Serializable {
  private static final long serialVersionUID = 1;

  /** Random order passes this in either test about once in a thousand samples. */
  private static final double CRITICAL = 3.5;

  private long count;
  private double origin;
  private double last;
  private double sum;
  private double squares;
  private double withPosition;
  private double withNeighbour;

  public void add(double value) {
    origin = count == 0 ? value : origin;
    double x = value - origin;
    sum += x;
    squares += x * x;
    withPosition += x * count;
    withNeighbour += x * last;
    last = x;
    count++;
  }

  public boolean isPlain() {
    double n = (double) count;
    double mean = sum / n;
    double spread = squares - sum * mean;
    if (count < 10 || !(spread > 0)) {
      return false;
    }
    double position = (withPosition - sum * (n - 1) / 2) / Math.sqrt(spread * n * (n * n - 1) / 12);
    double neighbour = (withNeighbour - mean * (2 * sum - last) + (n - 1) * mean * mean) / spread;
    return Math.max(Math.abs(position), Math.abs(neighbour)) * Math.sqrt(n) > CRITICAL;
  }
}
