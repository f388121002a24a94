package dev.plusminus.stats;

import java.util.Arrays;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * The one estimator behind every rule: the combined ratio estimator of a stratified sample.
 *
 * <p>With nₕ of Nₕ units drawn in stratum h, M = ΣNₕ·m̄ₕ and R = ΣNₕ·ȳₕ / M. Stratum h adds Vₕ =
 * Nₕ²·(1 − nₕ/Nₕ)·S²ₕ(y − R·m) / (nₕ·M²) to the variance. Another {@link Aggregate} gives its own
 * residual and divisor, in place of y − R·m and M. With one stratum of single rows this is the
 * ordinary mean and variance.
 *
 * <p>For a process, one stratum drops the factor 1 − n/N. Several strata keep it, and add the
 * variance of the table's own mean about that of the process.
 */
final class StratifiedEstimator {
  private static final Moments NONE = new Moments();

  private final Tally[] tallies;
  private final double[] stratumSizes;
  private final int consecutive;
  private final GroupKey key;

  /** The first {@code consecutive} strata are stretches of the table that follow one another. */
  StratifiedEstimator(Tally[] tallies, double[] stratumSizes, int consecutive, GroupKey key) {
    this.tallies = tallies;
    this.stratumSizes = stratumSizes;
    this.consecutive = consecutive;
    this.key = key;
  }

  int strata() {
    return tallies.length;
  }

  /** What a stratum has of the group; null if none of it was seen there. */
  @Nullable Accumulator in(int h) {
    return tallies[h].find(key);
  }

  private Moments moments(int h) {
    return in(h) instanceof Moments own ? own : NONE;
  }

  Summary summarise(Aggregate aggregate, boolean ofTable) {
    long size = 0;
    for (Tally tally : tallies) {
      size += tally.units();
    }
    Totals totals = totals();
    if (totals.rows() == 0) {
      return Summary.empty(size, aggregate.ofNoRows());
    }
    Aggregate.Residual residual = aggregate.residual(totals);
    Moments.Central[] residuals = new Moments.Central[tallies.length];
    Arrays.setAll(residuals, h -> moments(h).of(residual, tallies[h].units() - moments(h).units()));
    long informative = 0;
    for (int h = 0; h < tallies.length; h++) {
      informative += isInDoubt(h) ? moments(h).units() : 0;
    }
    return withVariance(
        size, aggregate.estimate(totals), residual.divisor(), residuals, informative, ofTable);
  }

  /**
   * The same for the table itself, from the residuals of each stratum's units, leaving out zeros.
   */
  Summary summarise(double estimate, IntFunction<double[]> residualsIn, long informative) {
    Moments.Central[] residuals = new Moments.Central[tallies.length];
    Arrays.setAll(residuals, h -> Moments.Central.of(residualsIn.apply(h), tallies[h].units()));
    return withVariance(
        Arrays.stream(tallies).mapToLong(Tally::units).sum(),
        estimate,
        1,
        residuals,
        informative,
        true);
  }

  boolean isWhole(int h) {
    return tallies[h].units() >= stratumSizes[h];
  }

  /** Whether a stratum has a variance to add. */
  boolean isInDoubt(int h) {
    return tallies[h].units() >= 2 && (tallies.length == 1 || tallies[h].units() < stratumSizes[h]);
  }

  Totals totals() {
    double rows = 0;
    double origin = 0;
    double excess = 0;
    for (int h = 0; h < tallies.length; h++) {
      Moments own = moments(h);
      if (own.units() > 0) {
        origin = rows == 0 ? own.mean() : origin;
        rows += weight(h) * own.rows();
        excess += weight(h) * own.excessOver(origin);
      }
    }
    return new Totals(rows, origin, excess);
  }

  private Summary withVariance(
      long size,
      double estimate,
      double divisor,
      Moments.Central[] residuals,
      long informative,
      boolean ofTable) {
    boolean stratified = tallies.length > 1;
    double withReplacement = 0;
    double offset = 0;
    double inDoubt = 0;
    double satterthwaite = 0;
    double squares = 0;
    double cubes = 0;
    double fourths = 0;
    for (int h = 0; h < tallies.length; h++) {
      long n = tallies[h].units();
      Moments.Central central = residuals[h];
      double scale = weight(h) / divisor;
      double drawn = ofTable || stratified ? Math.min(1, n / stratumSizes[h]) : 0;
      if (stratified && !ofTable) {
        offset += scale / divisor * (central.second() + n * central.mean() * central.mean());
      }
      if (!isInDoubt(h)) {
        continue;
      }
      double second = central.second() + hiddenStep(residuals, h);
      double share = scale * scale * second * n / (n - 1.0);
      withReplacement += share;
      offset -= drawn * share;
      // The shape is that of the part still in doubt. With one stratum the factor cancels.
      double undrawn = stratified ? 1 - drawn : 1;
      double w = scale * Math.sqrt(undrawn);
      inDoubt += undrawn * share;
      satterthwaite += undrawn * share * undrawn * share / (n - 1.0);
      // Residuals about the mean of a few draws look less skewed than they are, so strata unbias
      // them.
      double spread = stratified ? n / (n - 1.0) : 1;
      double lean = stratified && n > 2 ? spread * n / (n - 2.0) : 1;
      squares += w * w * second * spread;
      cubes += w * w * w * central.third() * lean;
      fourths += w * w * w * w * central.fourth() * spread * spread;
    }
    Shape shape =
        squares == 0
            ? Shape.flat(informative)
            : new Shape(
                informative,
                Math.min(informative - 1.0, inDoubt * inDoubt / satterthwaite),
                cubes / (squares * Math.sqrt(squares)) * Math.sqrt((double) size),
                Math.min((double) size, squares * squares / fourths));
    return new Summary(size, estimate, size * withReplacement, offset, shape);
  }

  /**
   * Where two neighbouring stretches differ by more than chance, the change may be one step inside
   * either, on a side that its few draws missed. Each then counts the difference as two more
   * squared residuals. The first and last count it as eight, since a sorted table's values run away
   * at its ends.
   */
  private double hiddenStep(Moments.Central[] residuals, int h) {
    double largest = 0;
    for (int other = h - 1; h < consecutive && other <= h + 1; other += 2) {
      if (other >= 0 && other < consecutive && tallies[other].units() < stratumSizes[other]) {
        double step = residuals[h].mean() - residuals[other].mean();
        double chance = varianceOfMean(residuals, h) + varianceOfMean(residuals, other);
        largest = Math.max(largest, step * step - 16 * chance);
      }
    }
    return (h == 0 || h == consecutive - 1 ? 8 : 2) * largest;
  }

  private double varianceOfMean(Moments.Central[] residuals, int h) {
    double n = (double) tallies[h].units();
    return residuals[h].second() / (n * Math.max(1, n - 1));
  }

  /** How many units of the population a drawn unit stands for. A mean needs it only up to scale. */
  double weight(int h) {
    return Double.isInfinite(stratumSizes[h]) ? 1 : stratumSizes[h] / tallies[h].units();
  }
}
