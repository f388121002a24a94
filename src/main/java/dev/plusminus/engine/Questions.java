package dev.plusminus.engine;

import dev.plusminus.rule.Goal;
import dev.plusminus.rule.Target;
import dev.plusminus.stats.Aggregate;
import dev.plusminus.stats.Estimand;
import dev.plusminus.stats.Formula;
import dev.plusminus.stats.GroupKey;
import dev.plusminus.stats.Quantile;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * What a request asks of each group, and which groups it keeps.
 *
 * @param calls the aggregates from which Spark works out the rest of the query
 * @param columns the aggregates that it shows
 * @param limit the most rows; the greatest int for any number
 * @param known the groups that metadata shows, if it shows them all, each with the rows that it
 *     gives of some measures
 */
public record Questions(
    List<Estimand> calls,
    List<Column> columns,
    Condition having,
    List<Order> order,
    int limit,
    boolean grouped,
    Map<GroupKey, Map<Integer, Long>> known) {
  public static final Questions NONE =
      new Questions(
          List.of(),
          List.of(),
          new Condition.Joined(List.of(), true),
          List.of(),
          Integer.MAX_VALUE,
          false,
          Map.of());

  /** A mean, a sum or a count is a query of one column that keeps every group. */
  public static Questions of(Goal goal) {
    Estimand only = new Estimand.OfMoments(goal.aggregate());
    return new Questions(
        List.of(only),
        List.of(new Column(only, goal.target())),
        NONE.having,
        NONE.order,
        NONE.limit,
        goal.grouped(),
        Map.of());
  }

  public Questions knowing(Map<GroupKey, Map<Integer, Long>> groups) {
    return new Questions(calls, columns, having, order, limit, grouped, groups);
  }

  public boolean mayMissGroups() {
    return grouped && known.isEmpty();
  }

  /** Whether the estimates decide which rows there are. */
  public boolean selects() {
    return limit < Integer.MAX_VALUE || having.comparisons().findAny().isPresent();
  }

  public record Column(Estimand estimand, Target target) {}

  /** A term of ORDER BY. */
  public sealed interface Order {
    record ByKey(Comparator<GroupKey> keys) implements Order {}

    record ByAggregate(Estimand estimand, boolean ascending, boolean nullsFirst) implements Order {}
  }

  /** HAVING, with each NOT taken into its operand. */
  public sealed interface Condition {

    /** All of some conditions, or else any. */
    record Joined(List<Condition> parts, boolean all) implements Condition {}

    /** A test of the keys alone. */
    record Flag(Predicate<GroupKey> test) implements Condition {}

    /** That an aggregate is on one of these sides of a threshold: −1 below, 0 at, 1 above. */
    record Comparison(Estimand estimand, double threshold, Set<Integer> sides)
        implements Condition {
      /** Whether a total passes by being near that of no rows, or under the threshold. */
      boolean passesSmallGroups() {
        return isTotal(estimand)
            && (sides.contains(-1) || !sides.contains(1) || estimand.ofNoRows() > threshold);
      }

      /** Its total, if it passes just the groups that have enough of one. */
      Optional<Formula> leastOf() {
        return estimand instanceof Formula total
                && total.total().isPresent()
                && threshold > 0
                && !passesSmallGroups()
            ? Optional.of(total)
            : Optional.empty();
      }

      /** Whether a group of a few rows could pass, with ordinary values. */
      boolean mayPassRareGroups() {
        boolean counts =
            estimand instanceof Formula.Plain plain && plain.aggregate() == Aggregate.COUNT;
        return !isTotal(estimand) || (!counts && estimand.ofNoRows() >= threshold);
      }
    }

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
            aggregateTerms().map(Order.ByAggregate::estimand))
        .<Estimand>flatMap(some -> some)
        .distinct()
        .toList();
  }

  /** Whether it selects groups for being small. Those are the ones that a sample misses. */
  public boolean seeksSmallGroups() {
    return mayMissGroups()
        && (having.comparisons().anyMatch(Condition.Comparison::passesSmallGroups)
            || (limit < Integer.MAX_VALUE
                && aggregateTerms()
                    .anyMatch(term -> isTotal(term.estimand()) && term.ascending())));
  }

  /** The total that comes first in ORDER BY, if LIMIT keeps the largest of it. */
  Optional<Formula> topOf() {
    return limit < Integer.MAX_VALUE
            && !order.isEmpty()
            && order.get(0) instanceof Order.ByAggregate by
            && !by.ascending()
            && !by.nullsFirst()
            && by.estimand() instanceof Formula total
            && total.total().isPresent()
        ? Optional.of(total)
        : Optional.empty();
  }

  /** The total that a group needs much of, to be in the answer at all. */
  public Optional<Formula.Total> ranking() {
    List<Condition> tests =
        having instanceof Condition.Joined joined && joined.all()
            ? joined.parts()
            : List.of(having);
    return (tests.isEmpty()
            ? topOf()
            : tests.size() == 1
                    && tests.get(0) instanceof Condition.Comparison test
                    && test.threshold() >= 1
                ? test.leastOf()
                : Optional.<Formula>empty())
        .flatMap(Formula::total)
        .filter(any -> grouped);
  }

  /** The least share of the rows that lies beyond some quantile; 1 without any. */
  public double tail() {
    return calls.stream()
        .mapToDouble(
            call -> call instanceof Quantile own ? Math.min(own.share(), 1 - own.share()) : 1)
        .min()
        .orElse(1);
  }

  Stream<Order.ByAggregate> aggregateTerms() {
    return order.stream()
        .filter(Order.ByAggregate.class::isInstance)
        .map(Order.ByAggregate.class::cast);
  }

  static boolean isTotal(Estimand estimand) {
    return !Double.isNaN(estimand.ofNoRows());
  }

  /** Whether all its aggregates are made of some measures. */
  public boolean asksOnlyOf(Set<Integer> measures) {
    return calls.stream()
        .allMatch(
            call ->
                call instanceof Formula formula
                    ? measures.containsAll(formula.measures())
                    : call instanceof Estimand.OfMoments && measures.contains(0));
  }
}
