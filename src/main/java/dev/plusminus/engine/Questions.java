package dev.plusminus.engine;

import dev.plusminus.rule.Target;
import dev.plusminus.stats.Estimand;
import dev.plusminus.stats.GroupKey;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What a query asks of each group, and which groups it keeps. A key is named by its place in the
 * {@link GroupKey}.
 *
 * @param columns the aggregates that it shows
 * @param limit the most rows; the greatest int for any number
 * @param known the groups that metadata shows, if it shows them all, each with the rows that it
 *     gives of some measures
 */
public record Questions(
    List<Column> columns,
    Condition having,
    List<Order> order,
    int limit,
    boolean grouped,
    Map<GroupKey, Map<Integer, Long>> known) {
  public Questions knowing(Map<GroupKey, Map<Integer, Long>> groups) {
    return new Questions(columns, having, order, limit, grouped, groups);
  }

  public boolean mayMissGroups() {
    return grouped && known.isEmpty();
  }

  public record Column(Estimand estimand, Target target) {}

  /** A term of ORDER BY: an aggregate, or else a key. */
  public record Order(
      @Nullable Estimand estimand, int key, boolean ascending, boolean nullsFirst) {}

  /** HAVING, with each NOT taken into its operand. */
  public sealed interface Condition {

    /** All of some conditions, or else any. */
    record Joined(List<Condition> parts, boolean all) implements Condition {}

    /** That a key is true. */
    record Flag(int key) implements Condition {}

    /** That an aggregate is on one of these sides of a threshold: −1 below, 0 at, 1 above. */
    record Comparison(Estimand estimand, double threshold, Set<Integer> sides)
        implements Condition {}

    default Stream<Comparison> comparisons() {
      return this instanceof Joined joined
          ? joined.parts().stream().flatMap(Condition::comparisons)
          : this instanceof Comparison comparison ? Stream.of(comparison) : Stream.empty();
    }
  }

  /** Every aggregate that is shown, or that decides which rows are. */
  public List<Estimand> estimands() {
    return Stream.of(
            columns.stream().map(Column::estimand),
            having.comparisons().map(Condition.Comparison::estimand),
            order.stream().flatMap(term -> Stream.ofNullable(term.estimand())))
        .<Estimand>flatMap(some -> some)
        .distinct()
        .toList();
  }

  /** Whether it selects groups for being small. Those are the ones that a sample misses. */
  public boolean seeksSmallGroups() {
    return mayMissGroups()
        && (having
                .comparisons()
                .anyMatch(
                    test ->
                        isTotal(test.estimand())
                            && (test.sides().contains(-1) || !test.sides().contains(1)))
            || (limit < Integer.MAX_VALUE
                && order.stream().anyMatch(term -> isTotal(term.estimand()) && term.ascending())));
  }

  static boolean isTotal(@Nullable Estimand estimand) {
    return estimand != null && !Double.isNaN(estimand.ofNoRows());
  }
}
