package dev.plusminus.stats;

import java.io.Serializable;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Bounds the memory of a query that wants only the groups with the largest totals of one measure.
 * Of each few neighbouring blocks it keeps the groups that lead there, and notes how much any other
 * can have had.
 *
 * @param count how many groups are kept
 */
public record Leaders(int measure, int count) implements Serializable {
  /** So many blocks choose together, so that a leader does not fall behind by chance. */
  public static final int BLOCKS = 16;

  /** The blocks of one choice may have unequal weights, which this allows for. */
  private static final double UNEQUAL = 2;

  /** Several times the rows that are asked for, and at least a hundred. */
  public static Leaders ofTop(int measure, int limit) {
    return new Leaders(
        measure,
        limit == Integer.MAX_VALUE ? 256 : (int) Math.min(1 << 20, Math.max(128, 4L * limit)));
  }

  /** The same blocks, in which {@link GroupKey#ALL} stands for the groups that were dropped. */
  public List<UnitTotals> of(List<UnitTotals> blocks) {
    Map<GroupKey, Double> totals = new HashMap<>();
    blocks.forEach(
        block ->
            block
                .groups()
                .forEach((key, own) -> totals.merge(key, Math.abs(own.sum(measure)), Double::sum)));
    if (totals.size() <= 2 * count) {
      return blocks;
    }
    double first =
        totals.values().stream()
                .mapToDouble(total -> -total)
                .sorted()
                .skip(count)
                .findFirst()
                .orElseThrow()
            * -1;
    totals.values().removeIf(total -> total <= first);
    double cut = UNEQUAL * first / blocks.size();
    return blocks.stream()
        .map(block -> block.groups().isEmpty() ? block : keeping(block, totals.keySet(), cut))
        .toList();
  }

  /** A leader that the block lacks is kept too, to show that it was not dropped. */
  private static UnitTotals keeping(UnitTotals block, Set<GroupKey> leaders, double cut) {
    GroupTotals any = block.groups().values().iterator().next();
    GroupTotals none =
        new GroupTotals(
            0, any.block(), any.blockRows(), cut, new double[any.figures().length], any.sketches());
    Map<GroupKey, GroupTotals> kept = new HashMap<>();
    long others = block.rows();
    for (GroupKey key : leaders) {
      GroupTotals own = block.groups().get(key);
      kept.put(
          key,
          own == null
              ? none
              : new GroupTotals(
                  own.rows(), own.block(), own.blockRows(), cut, own.figures(), own.sketches()));
      others -= own == null ? 0 : own.rows();
    }
    kept.put(
        GroupKey.ALL,
        new GroupTotals(
            others, none.block(), none.blockRows(), cut, none.figures(), none.sketches()));
    return new UnitTotals(kept, block.skipped(), block.notANumber());
  }
}
