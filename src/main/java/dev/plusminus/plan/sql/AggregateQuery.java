package dev.plusminus.plan.sql;

import dev.plusminus.engine.Questions;
import dev.plusminus.plan.query.Query;
import dev.plusminus.rule.Target;
import dev.plusminus.spark.Scala;
import dev.plusminus.stats.Estimand;
import dev.plusminus.stats.Formula;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.And;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.GreaterThanOrEqual;
import org.apache.spark.sql.catalyst.expressions.InheritAnalysisRules;
import org.apache.spark.sql.catalyst.expressions.LessThanOrEqual;
import org.apache.spark.sql.catalyst.expressions.Not;
import org.apache.spark.sql.catalyst.expressions.RoundBase;
import org.apache.spark.sql.catalyst.expressions.SortOrder;

/**
 * A query that a sample could answer: the keys and numbers to take from each row, and the questions
 * about their totals.
 */
public final class AggregateQuery {
  private final Measures measures = new Measures();
  private final Estimands estimands = new Estimands(measures);
  private final List<Expression> keys = new ArrayList<>();
  private final List<Shown> shown = new ArrayList<>();
  private final Questions questions;
  private final Query rows;

  /**
   * Where a column of the answer comes from.
   *
   * @param place among the questions' columns if it is an aggregate, and otherwise among the keys
   * @param decimals those that an aggregate is rounded to
   */
  record Shown(boolean isAggregate, int place, OptionalInt decimals) {}

  /** {@code targets} gives that of each aggregate column. Throws {@link NeedsScan}. */
  public AggregateQuery(Query query, IntFunction<Target> targets) {
    QueryOutline outline = new QueryOutline(query.plan());
    outline.keys.forEach(this::key);
    List<Estimand> asked = new ArrayList<>();
    for (Expression column : outline.columns) {
      if (Estimands.aggregates(column)) {
        asked.add(estimands.of(column, false));
        shown.add(
            new Shown(
                true,
                asked.size() - 1,
                column instanceof RoundBase round
                    ? OptionalInt.of((int) estimands.of(round.right(), true).ofNoRows())
                    : OptionalInt.empty()));
      } else {
        shown.add(new Shown(false, key(column), OptionalInt.empty()));
      }
    }
    Questions.Condition having =
        new Questions.Condition.Joined(
            outline.having.stream().map(test -> condition(test, false)).toList(), true);
    List<Questions.Order> order =
        outline.order.stream().map(term -> order((SortOrder) term)).toList();
    if (asked.isEmpty()
        && having.comparisons().findAny().isEmpty()
        && order.stream().allMatch(term -> term.estimand() == null)) {
      throw new NeedsScan("no sample can list the distinct keys");
    }
    List<Questions.Column> columns =
        IntStream.range(0, shown.size())
            .filter(i -> shown.get(i).isAggregate())
            .mapToObj(i -> new Questions.Column(asked.get(shown.get(i).place()), targets.apply(i)))
            .toList();
    questions =
        new Questions(columns, having, order, outline.limit, !outline.keys.isEmpty(), Map.of());
    rows =
        query.with(outline.select(Stream.concat(keys.stream(), measures.values.stream()).toList()));
  }

  public Questions questions() {
    return questions;
  }

  /** The keys, and then the measures' values. */
  Query rows() {
    return rows;
  }

  int keyCount() {
    return keys.size();
  }

  Measures.Layout layout() {
    return measures.layout();
  }

  List<Shown> shown() {
    return shown;
  }

  /**
   * An expression of the keys is the same in all of a group's rows, so it serves as one more key.
   */
  private int key(Expression expression) {
    if (!Keys.canHold(expression.dataType())) {
      throw new NeedsScan(
          "groups are not sampled by a key of the type " + expression.dataType().simpleString());
    }
    return Measures.placeIn(
        keys, keys.stream().filter(expression::semanticEquals).findFirst().orElse(expression));
  }

  private Questions.Order order(SortOrder term) {
    boolean aggregated = Estimands.aggregates(term);
    return new Questions.Order(
        aggregated ? estimands.of(term.child(), true) : null,
        aggregated ? -1 : key(term.child()),
        term.isAscending(),
        term.nullOrdering().sql().equals("NULLS FIRST"));
  }

  private Questions.Condition condition(Expression test, boolean negated) {
    List<Expression> operands =
        Scala.list(
            test instanceof InheritAnalysisRules replaced
                ? replaced.parameters()
                : test.children());
    if (!Estimands.aggregates(test)) {
      return new Questions.Condition.Flag(key(negated ? new Not(test) : test));
    }
    return switch (test.getClass().getSimpleName()) {
      case "Not" -> condition(operands.get(0), !negated);
      case "And", "Or" ->
          new Questions.Condition.Joined(
              operands.stream().map(part -> condition(part, negated)).toList(),
              (test instanceof And) != negated);
      case "Between" ->
          condition(
              new And(
                  new GreaterThanOrEqual(operands.get(0), operands.get(1)),
                  new LessThanOrEqual(operands.get(0), operands.get(2))),
              negated);
      case "LessThan" -> comparison(operands, Set.of(-1), negated);
      case "LessThanOrEqual" -> comparison(operands, Set.of(-1, 0), negated);
      case "GreaterThan" -> comparison(operands, Set.of(1), negated);
      case "GreaterThanOrEqual" -> comparison(operands, Set.of(0, 1), negated);
      case "EqualTo" -> comparison(operands, Set.of(0), negated);
      default -> throw new NeedsScan("no interval can decide " + test.prettyName() + " in HAVING");
    };
  }

  private Questions.Condition comparison(
      List<Expression> operands, Set<Integer> sides, boolean negated) {
    Estimand left = estimands.of(operands.get(0), true);
    Estimand right = estimands.of(operands.get(1), true);
    int turn = left instanceof Formula.Constant ? -1 : 1;
    Set<Integer> passing =
        Stream.of(-1, 0, 1)
            .filter(side -> sides.contains(turn * side) != negated)
            .collect(Collectors.toSet());
    if (left instanceof Formula.Constant threshold) {
      return new Questions.Condition.Comparison(right, threshold.value(), passing);
    }
    return right instanceof Formula.Constant threshold
        ? new Questions.Condition.Comparison(left, threshold.value(), passing)
        : new Questions.Condition.Comparison(
            Estimands.combine(Formula.Operator.SUBTRACT, left, right), 0, passing);
  }
}
