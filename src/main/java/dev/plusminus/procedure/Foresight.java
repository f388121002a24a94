package dev.plusminus.procedure;

import dev.plusminus.stats.GroupKey;
import dev.plusminus.stats.Interval;
import dev.plusminus.stats.Quantiles;
import dev.plusminus.stats.Statistic;
import dev.plusminus.stats.Summary;
import java.util.Map;
import java.util.Set;

/**
 * What a table's metadata tells before any row is drawn, and a sample may miss.
 *
 * @param extremes by population, the least and greatest value, where no strata look after those far
 *     out
 * @param groups the groups that the table's partitions are known to hold
 */
public record Foresight(Map<Integer, Interval> extremes, Set<GroupKey> groups) {
  public static final Foresight NONE = new Foresight(Map.of(), Set.of());

  /**
   * How far an estimate could be off for extreme rows that its sample missed. A share of more than
   * ln(2/α)/n of the rows escapes n draws with a probability below α/2.
   */
  double unseenShift(
      int population, double units, Summary piece, Statistic statistic, Quantiles quantiles) {
    Interval range = extremes.get(population);
    if (range == null) {
      return 0;
    }
    double misses = Math.log(2 / quantiles.alpha());
    if (statistic == Statistic.MEAN) {
      return misses / piece.shape().informative() * Outcome.reach(piece.estimate(), range);
    }
    return misses / piece.size() * units * Outcome.reach(0, range);
  }
}
