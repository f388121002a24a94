package dev.plusminus.stats;

import java.io.Serializable;
import java.util.Collection;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;

/**
 * What one block holds of each group.
 *
 * @param skipped its rows without a value
 * @param notANumber those of them that held NaN
 */
public record UnitTotals(Map<GroupKey, GroupTotals> groups, long skipped, long notANumber)
    implements Serializable {
  /** A block without groups. */
  public static UnitTotals of(long rows, double mean) {
    return new UnitTotals(Map.of(GroupKey.ALL, GroupTotals.ofMean(rows, mean)), 0, 0);
  }

  public long rows() {
    return groups.values().stream().mapToLong(GroupTotals::rows).sum();
  }

  /** The mean of the first measure over all groups; NaN if no row has one. */
  public double firstMean() {
    return groups.values().stream().anyMatch(group -> group.figures().length == 0)
        ? Double.NaN
        : pooled(groups.size() > 1 ? new TreeMap<>(groups).values() : groups.values()).mean();
  }

  private static Totals pooled(Collection<GroupTotals> all) {
    double origin =
        all.stream()
            .filter(some -> some.count(0) > 0)
            .mapToDouble(some -> some.mean(0))
            .findFirst()
            .orElse(0);
    return new Totals(
        all.stream().mapToDouble(some -> some.count(0)).sum(),
        origin,
        all.stream().mapToDouble(some -> some.count(0) * (some.mean(0) - origin)).sum());
  }

  /**
   * What the driver holds of it. Where moments are merged, that is only its mean over all groups.
   */
  public UnitTotals held(Accumulator.Kind kind) {
    return kind == Accumulator.Kind.KEPT || groups.containsKey(GroupKey.ALL)
        ? this
        : of(rows(), rows() == 0 ? 0 : firstMean());
  }

  /** About how much memory this takes. */
  public long bytes() {
    return groups.values().stream().mapToLong(GroupTotals::bytes).sum();
  }

  /**
   * Those of an aggregate over all groups, but for its divisor, in blocks whose moments are merged.
   */
  public static UnitResiduals residualsOf(Aggregate aggregate) {
    return units -> {
      Totals all = pooled(units.stream().flatMap(unit -> unit.groups.values().stream()).toList());
      Aggregate.Residual residual = aggregate.residual(all);
      return unit -> residual.of((double) unit.rows(), unit.firstMean());
    };
  }

  /** The same in the least memory, with keys that other blocks share. */
  public UnitTotals compact(UnaryOperator<GroupKey> shared) {
    return new UnitTotals(
        groups.entrySet().stream()
            .collect(
                Collectors.toUnmodifiableMap(
                    group -> shared.apply(group.getKey()), Map.Entry::getValue)),
        skipped,
        notANumber);
  }
}
