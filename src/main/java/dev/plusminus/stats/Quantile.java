package dev.plusminus.stats;

/**
 * scale·q + offset, where q is the value that {@code share} of a column's values do not pass.
 *
 * @param interpolates whether q may lie between two values
 * @param isApproximate whether Spark's own answer is, so that no other can be said to equal it
 */
public record Quantile(
    int sketch,
    double share,
    boolean interpolates,
    boolean isApproximate,
    double scale,
    double offset)
    implements Estimand {
  @Override
  public double ofNoRows() {
    return Double.NaN;
  }

  public Quantile times(double factor, double plus) {
    return new Quantile(
        sketch, share, interpolates, isApproximate, factor * scale, factor * offset + plus);
  }
}
