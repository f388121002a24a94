package dev.plusminus.stats;

import java.io.Serializable;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Mergeable joint moments, up to the fourth, of sampling units. A unit is a vector of totals: a
 * count m of rows, and sums y₁ … yₖ over them.
 *
 * <p>The state is the sum of each {@link Monomials monomial} in uⱼ = yⱼ − cⱼ·m and v = m − m₀. The
 * origin (c, m₀) follows the running ratios and the mean count, so nothing large is ever
 * subtracted, however far a mean lies from zero. Moving the origin is a binomial expansion.
 */
public final class Moments implements Serializable {
  private static final long serialVersionUID = 1;
  private static final int ORDER = Monomials.ORDER;
  private static final double[] NONE = {};

  private double[] sums = NONE;
  private double[] centres = NONE;
  private double typicalRows = 1;
  private long units;
  private long rows;
  private transient @Nullable Monomials monomials;

  /** The second, third and fourth central sums of a residual, and its mean. */
  record Central(double mean, double second, double third, double fourth) {
    /** Of some residuals, and as many zeros as make {@code units} in all. */
    static Central of(double[] residuals, long units) {
      double mean = units == 0 ? 0 : Arrays.stream(residuals).sum() / units;
      double[] sums = new double[ORDER + 1];
      for (int p = 2; p <= ORDER; p++) {
        sums[p] = (units - residuals.length) * Monomials.power(-mean, p);
        for (double residual : residuals) {
          sums[p] += Monomials.power(residual - mean, p);
        }
      }
      return new Central(mean, sums[2], sums[3], sums[4]);
    }
  }

  private Monomials monomials() {
    if (monomials == null) {
      monomials = Monomials.of(centres.length + 1);
    }
    return monomials;
  }

  private void begin(double[] means, double count) {
    centres = means.clone();
    typicalRows = count;
    sums = new double[monomials().powers.length];
  }

  /** Adds a unit of one row. */
  public void add(double[] values) {
    if (values.length > 1 || units != rows || (units & (units - 1)) == 0) {
      add(values, 1);
      return;
    }
    double u = values[0] - centres[0];
    double square = u * u;
    sums[0] = (double) ++units;
    sums[1] += u;
    sums[2] += square;
    sums[3] += square * u;
    sums[4] += square * square;
    rows++;
  }

  /** Adds {@code count} units of one row and one value, several times faster than one by one. */
  public void addAll(double[] values, int count) {
    if (count == 0) {
      return;
    }
    double origin = values[0];
    double first = 0;
    double second = 0;
    double third = 0;
    double fourth = 0;
    for (int i = 0; i < count; i++) {
      double u = values[i] - origin;
      double square = u * u;
      first += u;
      second += square;
      third += square * u;
      fourth += square * square;
    }
    Moments batch = new Moments();
    batch.begin(new double[] {origin}, 1);
    batch.units = count;
    batch.rows = count;
    System.arraycopy(
        new double[] {count, first, second, third, fourth}, 0, batch.sums, 0, ORDER + 1);
    merge(batch);
  }

  /** Adds a unit whose {@code count} rows, at least one, have the given means. */
  public void add(double[] means, long count) {
    if (units == 0) {
      begin(means, (double) count);
    } else if (count > rows || (units & (units - 1)) == 0) {
      moveTowards(means, count, 1);
    }
    double[] point = new double[means.length + 1];
    for (int j = 0; j < means.length; j++) {
      point[j] = (means[j] - centres[j]) * count;
    }
    point[means.length] = count - typicalRows;
    monomials().add(sums, point);
    units++;
    rows += count;
  }

  /** Adds the units of {@code other}, which stays as it is. */
  public void merge(Moments other) {
    if (other.units == 0) {
      return;
    }
    if (units == 0) {
      begin(other.centres, other.typicalRows);
    } else {
      moveTowards(other.means(), other.rows, other.units);
    }
    double[] moved = other.sumsAbout(centres, typicalRows);
    for (int i = 0; i < sums.length; i++) {
      sums[i] += moved[i];
    }
    units += other.units;
    rows += other.rows;
  }

  public long units() {
    return units;
  }

  public long rows() {
    return rows;
  }

  /** Each Σyⱼ / Σm; none without rows. */
  public double[] means() {
    double[] means = new double[centres.length];
    Arrays.setAll(means, j -> centres[j] + sumOf(j) / rows);
    return means;
  }

  /** Σ(yⱼ − ratio·m). */
  double excessOver(int j, double ratio) {
    return sumOf(j) + (centres[j] - ratio) * rows;
  }

  private double sumOf(int variable) {
    return sums[monomials().higher[variable][0]];
  }

  /** Central sums of a residual over these units, and {@code empty} more that have no rows. */
  Central of(Aggregate.Residual residual, long empty) {
    if (units == 0) {
      return new Central(0, 0, 0, 0);
    }
    // Σaⱼ·yⱼ + b·m is Σaⱼ·uⱼ + b′·v + b′·m₀, with b′ = b + Σaⱼ·cⱼ.
    double[] form = new double[centres.length + 1];
    double perRow = residual.perRow();
    for (int j = 0; j < residual.perSum().size(); j++) {
      form[j] = residual.perSum().get(j);
      perRow += form[j] * centres[j];
    }
    form[centres.length] = perRow;
    double[] powers = monomials().powersOf(form, sums);
    double constant = perRow * typicalRows;
    double all = (double) (units + empty);
    double mean = (powers[1] + constant * units) / all;
    double shift = (constant * empty - powers[1]) / all;
    double[] central = new double[ORDER + 1];
    for (int p = 2; p <= ORDER; p++) {
      central[p] = empty * Monomials.power(-mean, p);
      for (int k = 0; k <= p; k++) {
        central[p] += Monomials.CHOOSE[p][k] * Monomials.power(shift, k) * powers[p - k];
      }
    }
    return new Central(mean, Math.max(0, central[2]), central[3], Math.max(0, central[4]));
  }

  private void moveTowards(double[] means, long moreRows, long moreUnits) {
    double allRows = (double) (rows + moreRows);
    double[] newCentres = new double[centres.length];
    Arrays.setAll(
        newCentres, j -> centres[j] + (sumOf(j) + (means[j] - centres[j]) * moreRows) / allRows);
    double newTypicalRows = allRows / (double) (units + moreUnits);
    sums = sumsAbout(newCentres, newTypicalRows);
    centres = newCentres;
    typicalRows = newTypicalRows;
  }

  /** About the new origin uⱼ becomes uⱼ + δⱼ·v + δⱼ·m₀, and v becomes v + (m₀ − m₀′). */
  private double[] sumsAbout(double[] newCentres, double newTypicalRows) {
    double[] moved = sums.clone();
    int count = centres.length;
    for (int j = 0; j < count; j++) {
      double delta = centres[j] - newCentres[j];
      monomials().shear(moved, j, count, delta);
      monomials().shear(moved, j, -1, delta * typicalRows);
    }
    monomials().shear(moved, count, -1, typicalRows - newTypicalRows);
    return moved;
  }
}
