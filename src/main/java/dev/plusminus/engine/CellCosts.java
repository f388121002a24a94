package dev.plusminus.engine;

import dev.plusminus.rule.Floor;
import dev.plusminus.rule.Stages;
import dev.plusminus.stats.CriticalValues;
import dev.plusminus.stats.GroupKey;
import dev.plusminus.stats.Summary;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;

/** Notes which cells made a sample grow, and why. */
public final class CellCosts {
  /** A result names no more than these. */
  private static final int MOST = 3;

  private final Map<List<Object>, Cost> costs = new LinkedHashMap<>();

  /**
   * One cell.
   *
   * @param column its place in the answer; −1 if it only decides which rows there are
   * @param blocks those that it asked for
   * @param why in words that follow "since"
   */
  public record Cost(GroupKey key, int column, long blocks, String why) {}

  /**
   * Before some pools grow to these sizes. In each it notes the cell that is furthest from being
   * met.
   */
  void note(
      Cells cells,
      Map<Stages.Pool, Long> sizes,
      Predicate<Summary> isMet,
      CriticalValues critical) {
    Map<Stages.Pool, Map.Entry<Double, Cost>> worst = new LinkedHashMap<>();
    for (Map.Entry<Cell, List<Check>> own : cells.checksOfCells().entrySet()) {
      Cell cell = own.getKey();
      for (Check check : own.getValue()) {
        Stages.Pool pool = check.pool();
        if (sizes.containsKey(pool) && !isMet.test(check.summary())) {

          double blocks =
              sizes.get(pool) >= pool.scanPoint()
                  ? pool.populationSize()
                  : Math.min(sizes.get(pool), pool.populationSize());
          double shortfall =
              Floor.isInformative(check.summary())
                  ? Math.max(
                      critical.z() * check.shareOfTarget(),
                      check.unseenShift().applyAsDouble(critical) / check.halfWidth())
                  : Double.MAX_VALUE;
          worst.merge(
              pool,
              Map.entry(
                  shortfall,
                  new Cost(
                      cell.group().key,
                      cells.columnOf(cell),
                      (long) blocks,
                      why(check, cells.decides(cell), critical))),
              (old, other) -> other.getKey() > old.getKey() ? other : old);
        }
      }
    }
    worst
        .values()
        .forEach(
            cost ->
                costs.put(
                    List.of(cost.getValue().key(), cost.getValue().column()), cost.getValue()));
  }

  private static String why(Check check, boolean decides, CriticalValues critical) {
    Summary summary = check.summary();
    if (!Floor.isInformative(summary)) {
      return summary.varies() || summary.shape().informative() < 2
          ? "few blocks have any of it"
          : "its blocks are all alike";
    }
    if (check.unseenShift().applyAsDouble(critical) > check.halfWidth()) {
      return "rows that the sample lacks could move it";
    }
    return decides
        ? "it is a close call for a comparison or a rank"
        : summary.size() < Floor.fromSkewness(summary, critical)
            ? "a few of its blocks stand far out"
            : "its blocks vary much beside its target";
  }

  /** The costliest first. */
  List<Cost> costliest() {
    return costs.values().stream()
        .sorted(Comparator.comparingLong(cost -> -cost.blocks()))
        .limit(MOST)
        .toList();
  }
}
