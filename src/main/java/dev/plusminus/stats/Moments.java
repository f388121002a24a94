package dev.plusminus.stats;

import java.io.Serializable;

/**
 * Mergeable moments, up to the fourth, of sampling units. A unit has a sum y over m rows.
 *
 * <p>The state is the power sums Σuⁱvʲ (i + j ≤ 4) of u = y − c·m and v = m − m₀. The origin (c,
 * m₀) follows the running ratio and the mean count, so nothing large is ever subtracted, however
 * far the mean lies from zero. Moving the origin is a binomial expansion.
 */
public final class Moments implements Serializable {
  private static final long serialVersionUID = 1;
  private static final int ORDER = 4;
  private static final int[][] CHOOSE = {{1}, {1, 1}, {1, 2, 1}, {1, 3, 3, 1}, {1, 4, 6, 4, 1}};

  /** Σuⁱvʲ is at ROW[j] + i. */
  private static final int[] ROW = {0, 5, 9, 12, 14};

  private final double[] sums = new double[15];
  private double centre;
  private double typicalRows = 1;
  private long units;
  private long rows;

  /** The second, third and fourth central sums of a residual, and its mean. */
  record Central(double mean, double second, double third, double fourth) {}

  /** Adds a unit of one row. */
  public void add(double value) {
    if (units != rows || (units & (units - 1)) == 0) {
      add(value, 1);
      return;
    }
    double u = value - centre;
    double square = u * u;
    sums[0] = (double) ++units;
    sums[1] += u;
    sums[2] += square;
    sums[3] += square * u;
    sums[4] += square * square;
    rows++;
  }

  /**
   * Adds the first {@code count} values as units of one row, several times faster than one by one.
   */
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
    batch.centre = origin;
    batch.units = count;
    batch.rows = count;
    System.arraycopy(
        new double[] {count, first, second, third, fourth}, 0, batch.sums, 0, ORDER + 1);
    merge(batch);
  }

  /** Adds a unit whose {@code count} rows, at least one, have the given mean. */
  public void add(double mean, long count) {
    if (units == 0) {
      centre = mean;
      typicalRows = (double) count;
    } else if (count > rows || (units & (units - 1)) == 0) {
      moveTowards(mean, count, 1);
    }
    double u = (mean - centre) * count;
    double v = count - typicalRows;
    double powerOfV = 1;
    for (int j = 0; j <= ORDER; j++, powerOfV *= v) {
      double term = powerOfV;
      for (int i = 0; i + j <= ORDER; i++, term *= u) {
        sums[ROW[j] + i] += term;
      }
    }
    units++;
    rows += count;
  }

  /** Adds the units of {@code other}, which stays as it is. */
  public void merge(Moments other) {
    if (other.units == 0) {
      return;
    }
    if (units == 0) {
      centre = other.centre;
      typicalRows = other.typicalRows;
    } else {
      moveTowards(other.mean(), other.rows, other.units);
    }
    double[] moved = other.sumsAbout(centre, typicalRows);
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

  /** Σy / Σm, or NaN without rows. */
  public double mean() {
    return centre + sums[1] / rows;
  }

  /** Σ(y − ratio·m). */
  double excessOver(double ratio) {
    return sums[1] + (centre - ratio) * rows;
  }

  /** Central sums of y − ratio·m over these units and {@code empty} more that have no rows. */
  Central ofResiduals(double ratio, long empty) {
    return central(1, centre - ratio, empty);
  }

  /** Central sums of m over these units and {@code empty} more that have no rows. */
  Central ofCounts(long empty) {
    return central(0, 1, empty);
  }

  /** Central sums of a·u + b·m, which is a·u + b·v + b·m₀. */
  private Central central(double a, double b, long empty) {
    double[] powers = new double[ORDER + 1];
    for (int p = 0; p <= ORDER; p++) {
      for (int j = 0; j <= p; j++) {
        powers[p] += CHOOSE[p][j] * power(a, p - j) * power(b, j) * sums[ROW[j] + p - j];
      }
    }
    double constant = b * typicalRows;
    double all = (double) (units + empty);
    double mean = (powers[1] + constant * units) / all;
    double shift = (constant * empty - powers[1]) / all;
    double[] central = new double[ORDER + 1];
    for (int p = 2; p <= ORDER; p++) {
      central[p] = empty * power(-mean, p);
      for (int k = 0; k <= p; k++) {
        central[p] += CHOOSE[p][k] * power(shift, k) * powers[p - k];
      }
    }
    return new Central(mean, Math.max(0, central[2]), central[3], Math.max(0, central[4]));
  }

  private void moveTowards(double mean, long moreRows, long moreUnits) {
    double allRows = (double) (rows + moreRows);
    double newCentre = centre + (sums[1] + (mean - centre) * moreRows) / allRows;
    double newTypicalRows = allRows / (double) (units + moreUnits);
    System.arraycopy(sumsAbout(newCentre, newTypicalRows), 0, sums, 0, sums.length);
    centre = newCentre;
    typicalRows = newTypicalRows;
  }

  /** About the new origin u becomes u + δ·v + δ·m₀, and v becomes v + (m₀ − m₀′). */
  private double[] sumsAbout(double newCentre, double newTypicalRows) {
    double delta = centre - newCentre;
    double[] moved = sums.clone();
    // Each pass runs from high powers to low, so it reads only sums that it has not yet changed.
    for (int pass = 0; pass < 2; pass++) {
      double step = pass == 0 ? delta : delta * typicalRows;
      for (int i = ORDER; i > 0; i--) {
        for (int j = 0; i + j <= ORDER; j++) {
          for (int k = 1; k <= i; k++) {
            int powerOfV = pass == 0 ? j + k : j;
            moved[ROW[j] + i] += CHOOSE[i][k] * power(step, k) * moved[ROW[powerOfV] + i - k];
          }
        }
      }
    }
    double step = typicalRows - newTypicalRows;
    for (int j = ORDER; j > 0; j--) {
      for (int i = 0; i + j <= ORDER; i++) {
        for (int k = 1; k <= j; k++) {
          moved[ROW[j] + i] += CHOOSE[j][k] * power(step, k) * moved[ROW[j - k] + i];
        }
      }
    }
    return moved;
  }

  private static double power(double base, int exponent) {
    double result = 1;
    for (int i = 0; i < exponent; i++) {
      result *= base;
    }
    return result;
  }
}
