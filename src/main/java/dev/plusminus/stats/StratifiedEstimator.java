package dev.plusminus.stats;

import java.util.Arrays;
import java.util.List;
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
 * <p>Where metadata gives the rows x of each block, a stratum's weight is Σx over all its blocks
 * divided by Σx over those drawn, and its residuals are taken about their ratio to x. So unequal
 * blocks cost a sum no more than they do a mean.
 *
 * <p>For a process, one stratum drops the factor 1 − n/N. Several strata keep it, and add the
 * variance of the table's own mean about that of the process.
 */
final class StratifiedEstimator {
  private static final Moments NONE = new Moments();

  private final StratumSample[] strata;
  private final boolean stratified;
  private final GroupKey key;

  /** {@code stratified} is of the whole sample, of which these may be some strata. */
  StratifiedEstimator(StratumSample[] strata, boolean stratified, GroupKey key) {
    this.strata = strata;
    this.stratified = stratified;
    this.key = key;
  }

  int strata() {
    return strata.length;
  }

  /** What a stratum has of the group; null if none of it was seen there. */
  @Nullable Accumulator in(int h) {
    return strata[h].tally.find(key);
  }

  private Moments moments(int h) {
    return in(h) instanceof Moments own ? own : NONE;
  }

  Summary summarise(Aggregate aggregate, boolean ofTable) {
    long size = size();
    Totals totals = totals();
    if (totals.rows() == 0) {
      return Summary.empty(size, aggregate.ofNoRows());
    }
    Aggregate.Residual residual = aggregate.residual(totals);
    Moments.Central[] residuals = new Moments.Central[strata.length];
    Arrays.setAll(residuals, h -> central(h, residual));
    long informative = 0;
    for (int h = 0; h < strata.length; h++) {
      informative += isInDoubt(h) ? moments(h).units() : 0;
    }
    return withVariance(
        size, aggregate.estimate(totals), residual.divisor(), residuals, informative, ofTable);
  }

  private Moments.Central central(int h, Aggregate.Residual residual) {
    Moments.Central plain = moments(h).of(residual, strata[h].drawn() - moments(h).units());
    if (!goesByRows(h)) {
      return plain;
    }
    double perRow = plain.mean() * strata[h].drawn() / moments(h).rows();
    Moments.Central about =
        moments(h).of(new Aggregate.Residual(residual.perSum(), residual.perRow() - perRow, 1), 0);
    return new Moments.Central(plain.mean(), about.second(), about.third(), about.fourth());
  }

  /** The same for the table itself, from the residuals of the blocks that hold the group. */
  Summary summarise(Linear estimate) {
    return summarise(
        estimate.value(),
        estimate.informative(),
        h -> blocksIn(h).stream().mapToDouble(estimate.residual()).toArray(),
        h -> blocksIn(h).stream().mapToDouble(GroupTotals::blockRows).toArray());
  }

  /**
   * From the residuals of some blocks of each stratum, and their rows. The others have a residual
   * of 0.
   */
  Summary summarise(
      double estimate, long informative, IntFunction<double[]> own, IntFunction<double[]> rows) {
    Moments.Central[] residuals = new Moments.Central[strata.length];
    Arrays.setAll(residuals, h -> central(h, own.apply(h), rows.apply(h)));
    return withVariance(size(), estimate, 1, residuals, informative, true);
  }

  private Moments.Central central(int h, double[] own, double[] rows) {
    long n = strata[h].drawn();
    boolean byRows = goesByRows(h);
    double sum = Arrays.stream(own).sum();
    double ratio = sum == 0 ? 0 : sum / (byRows ? strata[h].powers[1] : (double) n);
    double[] sums = new double[5];
    for (int p = 2; p < sums.length; p++) {
      double ofOthers = byRows ? strata[h].powers[p] : (double) n;
      for (int i = 0; i < own.length; i++) {
        double x = byRows ? rows[i] : 1;
        sums[p] += Moments.power(own[i] - ratio * x, p);
        ofOthers -= Moments.power(x, p);
      }
      sums[p] += own.length < n ? Moments.power(-ratio, p) * Math.max(0, ofOthers) : 0;
    }
    return new Moments.Central(sum == 0 ? 0 : sum / n, sums[2], sums[3], sums[4]);
  }

  List<GroupTotals> blocksIn(int h) {
    return in(h) instanceof KeptTotals kept ? kept.blocks : List.of();
  }

  /** Merged moments do not have x, unless it is just the group's rows. */
  private boolean goesByRows(int h) {
    return strata[h].rows > 0
        && strata[h].powers[1] > 0
        && !strata[h].isWhole()
        && (!(in(h) instanceof Moments own)
            || (own.rows() == strata[h].powers[1] && own.units() == strata[h].drawn()));
  }

  long size() {
    long size = 0;
    for (StratumSample stratum : strata) {
      size += stratum.drawn();
    }
    return size;
  }

  boolean isWhole(int h) {
    return strata[h].drawn() >= strata[h].size;
  }

  /** Whether a stratum has a variance to add. */
  boolean isInDoubt(int h) {
    return strata[h].drawn() >= 2 && (!stratified || strata[h].drawn() < strata[h].size);
  }

  Totals totals() {
    double rows = 0;
    double origin = 0;
    double excess = 0;
    for (int h = 0; h < strata.length; h++) {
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

    double withReplacement = 0;
    double offset = 0;
    double inDoubt = 0;
    double satterthwaite = 0;
    double squares = 0;
    double cubes = 0;
    double fourths = 0;
    for (int h = 0; h < strata.length; h++) {
      long n = strata[h].drawn();
      Moments.Central central = residuals[h];
      double scale = weight(h) / divisor;
      double drawn = ofTable || stratified ? Math.min(1, n / strata[h].size) : 0;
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
    int neighbours = 0;
    for (int other = h - 1; strata[h].chain >= 0 && other <= h + 1; other += 2) {
      if (other >= 0 && other < strata.length && strata[other].chain == strata[h].chain) {
        neighbours++;
        double scale =
            goesByRows(h) && goesByRows(other)
                ? strata[h].powers[1]
                    / strata[h].drawn()
                    / (strata[other].powers[1] / strata[other].drawn())
                : 1;
        double step = residuals[h].mean() - scale * residuals[other].mean();
        double chance = varianceOfMean(residuals, h) + varianceOfMean(residuals, other);
        largest = strata[other].isWhole() ? largest : Math.max(largest, step * step - 16 * chance);
      }
    }
    return (neighbours < 2 ? 8 : 2) * largest;
  }

  private double varianceOfMean(Moments.Central[] residuals, int h) {
    double n = (double) strata[h].drawn();
    return residuals[h].second() / (n * Math.max(1, n - 1));
  }

  /** How many units of the population a drawn unit stands for. A mean needs it only up to scale. */
  double weight(int h) {
    return goesByRows(h)
        ? strata[h].rows / strata[h].powers[1]
        : Double.isInfinite(strata[h].size) ? 1 : strata[h].size / strata[h].drawn();
  }
}
