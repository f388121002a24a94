package dev.plusminus.stats;

/**
 * All that a rule sees of a sample.
 *
 * <p>The estimate's variance is {@code variance / size + offset}. The offset does not change as the
 * sample grows: it is −S²/N for a table of N units, and 0 for a process.
 *
 * @param size n, the number of units
 * @param variance S², the variance of one unit's residual, with divisor n − 1
 */
public record Summary(long size, double estimate, double variance, double offset, Shape shape) {
  /** Spread below this share of the estimate is rounding, not variation. */
  private static final double ROUNDING = 0x1p-49;

  public static Summary empty(long size, double estimate) {
    return new Summary(size, estimate, 0, 0, Shape.flat(0));
  }

  /** a·first + b·second of independent samples, counted as {@code size} units. */
  public static Summary combine(double a, Summary first, double b, Summary second, long size) {
    double v1 = a * a * first.varianceOfMean();
    double v2 = b * b * second.varianceOfMean();
    Shape s1 = first.shape;
    Shape s2 = second.shape;
    long informative = s1.informative() + s2.informative();
    double w1 = v1 / (v1 + v2);
    double w2 = v2 / (v1 + v2);
    Shape shape =
        v1 + v2 > 0
            ? new Shape(
                informative,
                1 / (share(w1, s1.degreesOfFreedom()) + share(w2, s2.degreesOfFreedom())),
                Math.sqrt((double) size) * (first.lean(a, w1) + second.lean(b, w2)),
                1 / (share(w1, s1.carriers()) + share(w2, s2.carriers())))
            : Shape.flat(informative);
    double withReplacement = a * a * first.withReplacement() + b * b * second.withReplacement();
    return new Summary(
        size,
        a * first.estimate + b * second.estimate,
        size * withReplacement,
        a * a * first.offset + b * b * second.offset,
        shape);
  }

  private static double share(double weight, double count) {
    return weight == 0 ? 0 : weight * weight / count;
  }

  private double lean(double coefficient, double weight) {
    return weight == 0
        ? 0
        : Math.signum(coefficient)
            * shape.skewness()
            * Math.pow(weight, 1.5)
            / Math.sqrt((double) size);
  }

  /** S²/n. */
  public double withReplacement() {
    return size == 0 ? 0 : variance / size;
  }

  public double varianceOfMean() {
    return Math.max(0, withReplacement() + offset);
  }

  public double standardError() {
    return Math.sqrt(varianceOfMean());
  }

  public double standardDeviation() {
    return Math.sqrt(variance);
  }

  public boolean varies() {
    return standardDeviation() > ROUNDING * Math.abs(estimate);
  }

  /** What a size n, required of an endless stream, comes to here: n / (1 + n/N) for a table. */
  public double corrected(double required) {
    if (offset == 0 || variance == 0) {
      return required;
    }
    double inverse = 1 / required - offset / variance;
    return inverse > 0 ? 1 / inverse : Double.POSITIVE_INFINITY;
  }

  /** This estimate, as that of a group whose {@code rows} were not sampled but all read. */
  public Summary restingOn(Basis basis, long rows) {
    return new Summary(
        size,
        estimate,
        0,
        0,
        new Shape(rows, Double.MAX_VALUE, 0, Double.POSITIVE_INFINITY, basis));
  }

  /** This summary with more variance, of a kind that no further sampling takes away. */
  public Summary widenedBy(double more) {
    return new Summary(size, estimate, variance, offset + more, shape);
  }

  /** This summary with more variance, of a kind that falls as the sample grows. */
  public Summary withHidden(double more) {
    return new Summary(size, estimate, variance + size * more, offset, shape);
  }

  /** This summary with another S², and the same correction for the table's size. */
  public Summary withVariance(double other) {
    return new Summary(size, estimate, other, variance == 0 ? 0 : offset * other / variance, shape);
  }

  /** The same figures, from blocks that statistics show to belong to their group. */
  public Summary atHome() {
    return new Summary(
        size,
        estimate,
        variance,
        offset,
        new Shape(
            shape.informative(),
            shape.degreesOfFreedom(),
            shape.skewness(),
            shape.carriers(),
            Basis.HOME));
  }
}
