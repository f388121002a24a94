package dev.plusminus.stats;

import java.util.Arrays;

/**
 * Mergeable joint moments, up to the fourth, of sampling units. A unit is a count m of rows, and
 * the sum y of their values.
 *
 * <p>The state is each Σuⁱvʲ with i + j ≤ 4, for u = y − c·m and v = m − m₀. The origin (c, m₀)
 * follows the running ratio and the mean count, so nothing large is ever subtracted, however far a
 * mean lies from zero. Moving the origin is a binomial expansion.
 */
public final class Moments implements Accumulator {
  private static final long serialVersionUID = 1;
  private static final int ORDER = 4;
  private static final int[][] CHOOSE = {{1}, {1, 1}, {1, 2, 1}, {1, 3, 3, 1}, {1, 4, 6, 4, 1}};

  /** Σuⁱvʲ is at {@code FIRST[j] + i}. The last entry is their number. */
  private static final int[] FIRST = {0, 5, 9, 12, 14, 15};

  private double[] sums = new double[FIRST[ORDER + 1]];
  private double centre;
  private double typicalRows = 1;
  private long units;
  private long rows;

  /** The second, third and fourth central sums of a residual, and its mean. */
  record Central(double mean, double second, double third, double fourth) {}

  static double power(double base, int exponent) {
    return exponent == 0 ? 1 : base * power(base, exponent - 1);
  }

  @Override
  public Kind kind() {
    return Kind.MERGED;
  }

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

  /** Adds {@code count} units of one row, several times faster than one by one. */
  public void addAll(double[] values, int count) {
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

  @Override
  public void update(GroupTotals unit) {
    if (unit.count(0) > 0) {
      add(unit.mean(0), (long) unit.count(0));
    }
  }

  /** Adds a unit whose {@code count} rows, at least one, have the given mean. */
  void add(double mean, long count) {
    if (units == 0) {
      centre = mean;
      typicalRows = (double) count;
    } else if (count > rows || (units & (units - 1)) == 0) {
      moveTowards(mean, count, 1);
    }
    for (int j = 0; j <= ORDER; j++) {
      double term = power(count - typicalRows, j);
      for (int at = FIRST[j]; at < FIRST[j + 1]; at++, term *= (mean - centre) * count) {
        sums[at] += term;
      }
    }
    units++;
    rows += count;
  }

  @Override
  public void merge(Accumulator more) {
    Moments other = (Moments) more;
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
    Arrays.setAll(sums, at -> sums[at] + moved[at]);
    units += other.units;
    rows += other.rows;
  }

  @Override
  public long units() {
    return units;
  }

  @Override
  public long rows() {
    return rows;
  }

  /** Σy / Σm; NaN without rows. */
  public double mean() {
    return centre + sums[1] / rows;
  }

  /** Σ(y − ratio·m). */
  double excessOver(double ratio) {
    return sums[1] + (centre - ratio) * rows;
  }

  /** Central sums of a residual over these units, and {@code empty} more that have no rows. */
  Central of(Aggregate.Residual residual, long empty) {
    if (units == 0) {
      return new Central(0, 0, 0, 0);
    }
    // a·y + b·m is a·u + b′·v + b′·m₀, with b′ = b + a·c.
    double perRow = residual.perRow() + residual.perSum() * centre;
    double[] powers = new double[ORDER + 1];
    for (int j = 0; j <= ORDER; j++) {
      for (int i = 0; i + j <= ORDER; i++) {
        powers[i + j] +=
            CHOOSE[i + j][j] * power(residual.perSum(), i) * power(perRow, j) * sums[FIRST[j] + i];
      }
    }
    double constant = perRow * typicalRows;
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
    sums = sumsAbout(newCentre, newTypicalRows);
    centre = newCentre;
    typicalRows = newTypicalRows;
  }

  /** About the new origin u becomes u + δ·v + δ·m₀, and v becomes v + (m₀ − m₀′). */
  private double[] sumsAbout(double newCentre, double newTypicalRows) {
    double delta = centre - newCentre;
    return shear(
        shear(shear(sums, delta, -1, 1), delta * typicalRows, -1, 0),
        typicalRows - newTypicalRows,
        0,
        -1);
  }

  /**
   * The sums once one variable grows by {@code step} times a term. Each factor of it that gives way
   * to that term changes the powers of u and v by the last two.
   */
  private static double[] shear(double[] sums, double step, int ofU, int ofV) {
    double[] moved = sums.clone();
    for (int j = 0; j <= ORDER; j++) {
      for (int i = 0; i + j <= ORDER; i++) {
        int factors = ofU < 0 ? i : j;
        for (int k = 1; k <= factors; k++) {
          moved[FIRST[j] + i] +=
              CHOOSE[factors][k] * power(step, k) * sums[FIRST[j + k * ofV] + i + k * ofU];
        }
      }
    }
    return moved;
  }
}
