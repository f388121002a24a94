package dev.plusminus.stats;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Collection;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.ToDoubleFunction;

/**
 * One unit's rows with a value, and their means, over all groups. For a query it has each group's
 * own totals.
 */
@SuppressWarnings("ArrayRecordComponent") // One for each block that is read.
public record UnitTotals(long rows, double[] means, Map<GroupKey, GroupTotals> groups)
    implements Serializable {
  public static final UnitTotals EMPTY = new UnitTotals(0, new double[0]);

  public UnitTotals(long rows, double[] means) {
    this(rows, means, Map.of());
  }

  /** The mean of the first value over all groups; NaN if no row has one. */
  public double firstMean() {
    if (groups.isEmpty()) {
      return rows == 0 ? Double.NaN : means[0];
    }
    double count = 0;
    double sum = 0;
    for (GroupTotals group : new TreeMap<>(groups).values()) {
      if (group.figures().length > 0) {
        count += group.count(0);
        sum += group.count(0) * group.mean(0);
      }
    }
    return sum / count;
  }

  public UnitTotals plus(UnitTotals other) {
    if (rows == 0 || other.rows == 0) {
      return rows == 0 ? other : this;
    }
    double share = (double) other.rows / (rows + other.rows);
    double[] both = new double[means.length];
    Arrays.setAll(both, j -> means[j] + share * (other.means[j] - means[j]));
    return new UnitTotals(rows + other.rows, both);
  }

  /** Those of an aggregate, but for its divisor. */
  public static UnitResiduals residualsOf(Aggregate aggregate) {
    return units -> residuals(units, aggregate);
  }

  private static ToDoubleFunction<UnitTotals> residuals(
      Collection<UnitTotals> units, Aggregate aggregate) {
    UnitTotals all = units.stream().reduce(EMPTY, UnitTotals::plus);
    if (all.rows == 0) {
      return unit -> 0;
    }
    Aggregate.Residual residual =
        aggregate.residual(new Totals((double) all.rows, all.means, new double[all.means.length]));
    return unit -> {
      double perRow = residual.perRow();
      for (int j = 0; j < residual.perSum().size() && unit.rows > 0; j++) {
        perRow += residual.perSum().get(j) * unit.means[j];
      }
      return perRow * unit.rows;
    };
  }
}
