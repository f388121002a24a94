package dev.plusminus.plan.sql;

import dev.plusminus.engine.Questions;
import dev.plusminus.plan.scan.Definitions;
import dev.plusminus.plan.scan.Expressions;
import dev.plusminus.plan.scan.Query;
import dev.plusminus.rule.Target;
import dev.plusminus.spark.Scala;
import dev.plusminus.stats.BlockReducer;
import dev.plusminus.stats.GroupKey;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.Alias;
import org.apache.spark.sql.catalyst.expressions.And;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.InterpretedOrdering;
import org.apache.spark.sql.catalyst.expressions.InterpretedProjection;
import org.apache.spark.sql.catalyst.expressions.IsNotNull;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.expressions.Not;
import org.apache.spark.sql.catalyst.expressions.Or;
import org.apache.spark.sql.catalyst.expressions.SortOrder;
import org.apache.spark.sql.catalyst.plans.logical.Filter;
import org.apache.spark.sql.catalyst.plans.logical.GlobalLimit;
import org.apache.spark.sql.catalyst.plans.logical.LocalLimit;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.Project;
import org.apache.spark.sql.catalyst.plans.logical.Sort;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.NumericType;

/**
 * A query that a sample could answer: the keys and numbers to take from each row, the questions
 * about their totals, and the rest, which is Spark's.
 */
public final class AggregateQuery {
  private final Measures measures = new Measures();
  private final Remainder remainder;
  private final Obstacles obstacles;
  private final List<AggregateCall> calls;
  private final Estimands estimands;
  private final Definitions definitions = new Definitions(List.of());
  private final List<Expression> columns;
  private final Questions questions;
  private final Query rows;

  /** {@code targets} gives that of each aggregate column. Empty if there is an obstacle. */
  public static Optional<AggregateQuery> of(
      Query query, IntFunction<Target> targets, Obstacles obstacles) {
    return Remainder.of(query.execution().optimizedPlan(), obstacles)
        .map(remainder -> new AggregateQuery(query, remainder, targets, obstacles))
        .filter(any -> obstacles.first().isEmpty());
  }

  private AggregateQuery(
      Query query, Remainder remainder, IntFunction<Target> targets, Obstacles obstacles) {
    this.remainder = remainder;
    this.obstacles = obstacles;
    if (remainder.calls().isEmpty()) {
      obstacles.add("no sample can list the distinct keys");
    }
    for (Attribute key : remainder.keyColumns()) {
      if (!isKey(key.dataType())) {
        obstacles.add(
            "groups are not sampled by a key of the type " + key.dataType().simpleString());
      }
    }
    calls =
        remainder.calls().stream()
            .map(
                call ->
                    new AggregateCall(call, AggregateFunctions.estimand(call, measures, obstacles)))
            .toList();
    estimands = new Estimands(calls, obstacles);
    definitions.project(remainder.results());
    List<Questions.Condition> having = new ArrayList<>();
    List<Questions.Order> order = List.of();
    int limit = Integer.MAX_VALUE;
    for (LogicalPlan step : remainder.steps()) {
      if (step instanceof Project projection) {
        definitions.project(Scala.list(projection.projectList()));
      } else if (step instanceof GlobalLimit cut) {
        limit = Math.min(limit, (Integer) cut.limitExpr().eval(null));
      } else if (limit < Integer.MAX_VALUE && !(step instanceof LocalLimit)) {
        obstacles.add("the groups go through an inner LIMIT, which needs all of them exactly");
      } else if (step instanceof Filter filter) {
        needed(Expressions.conjuncts(filter.condition()))
            .forEach(test -> having.add(condition(inline(test), false)));
      } else if (step instanceof Sort sort) {
        order =
            Scala.list(sort.order()).stream()
                .map(term -> order((SortOrder) term.mapChildren(this::inline)))
                .toList();
      }
    }
    columns =
        Scala.list(query.execution().optimizedPlan().output()).stream().map(this::inline).toList();
    questions =
        new Questions(
            calls.stream().map(AggregateCall::estimand).toList(),
            IntStream.range(0, columns.size())
                .filter(i -> isEstimated(columns.get(i)))
                .mapToObj(
                    i ->
                        new Questions.Column(
                            estimands.unrounded(Estimands.core(columns.get(i))), targets.apply(i)))
                .toList(),
            new Questions.Condition.Joined(List.copyOf(having), true),
            order,
            limit,
            !remainder.keys().isEmpty(),
            Map.of());
    rows =
        query.with(
            Expressions.select(
                Stream.concat(
                        remainder.keys().stream()
                            .map(
                                key ->
                                    key instanceof Alias named ? named.child() : (Expression) key),
                        measures.values.stream())
                    .toList(),
                remainder.rows()));
  }

  /** Whether a {@link GroupKey} can hold its values. Text with a collation is no such type. */
  private static boolean isKey(DataType type) {
    return type instanceof NumericType
        || List.of(
                DataTypes.StringType,
                DataTypes.BooleanType,
                DataTypes.DateType,
                DataTypes.TimestampType,
                DataTypes.TimestampNTZType)
            .contains(type);
  }

  public Remainder remainder() {
    return remainder;
  }

  public List<AggregateCall> calls() {
    return calls;
  }

  /** The answer's columns, from the keys and the results of the calls. */
  public List<Expression> columns() {
    return columns;
  }

  public boolean isEstimated(Expression column) {
    return estimands.aggregates(column);
  }

  public List<DataType> keyTypes() {
    return remainder.keyColumns().stream().map(Attribute::dataType).toList();
  }

  /** Where one of the questions' columns stands in the answer; empty for −1. */
  public Optional<Integer> placeOf(int column) {
    return IntStream.range(0, columns.size())
        .filter(i -> column >= 0 && isEstimated(columns.get(i)))
        .boxed()
        .skip(Math.max(0, column))
        .findFirst();
  }

  public Questions questions() {
    return questions;
  }

  /** The keys, and then the measures' values. Its plan is already optimised. */
  Query rows() {
    return rows;
  }

  int keyCount() {
    return remainder.keys().size();
  }

  BlockReducer.Layout layout() {
    return measures.layout();
  }

  private Expression inline(Expression expression) {
    Expression whole = definitions.inline(expression);
    if (!Definitions.heldIn(List.of(whole)).isEmpty()) {
      obstacles.add("an expression of the groups is too long to follow");
      return new Literal(null, whole.dataType());
    }
    return whole;
  }

  /** Without the tests for null that Spark infers from the others. */
  private static List<Expression> needed(List<Expression> tests) {
    return tests.stream()
        .filter(
            test ->
                !(test instanceof IsNotNull present
                    && tests.stream()
                        .anyMatch(
                            other ->
                                !(other instanceof IsNotNull)
                                    && other.exists(part -> part.semanticEquals(present.child())))))
        .toList();
  }

  private Questions.Order order(SortOrder term) {
    if (estimands.aggregates(term)) {
      return new Questions.Order.ByAggregate(
          estimands.of(term.child()),
          term.isAscending(),
          term.nullOrdering().sql().equals("NULLS FIRST"));
    }
    InterpretedOrdering ordering =
        new InterpretedOrdering(Scala.seq(List.of(term)), Scala.seq(remainder.keyColumns()));
    return new Questions.Order.ByKey(
        (first, second) ->
            remainder.evaluate(
                () ->
                    ordering.compare(
                        remainder.row(first, Stream.of()), remainder.row(second, Stream.of()))));
  }

  private Questions.Condition condition(Expression test, boolean negated) {
    if (!estimands.aggregates(test)) {
      InterpretedProjection flag =
          new InterpretedProjection(Scala.seq(List.of(test)), Scala.seq(remainder.keyColumns()));
      return new Questions.Condition.Flag(
          key ->
              remainder.evaluate(
                  () ->
                      Objects.equals(
                          flag.apply(remainder.row(key, Stream.of())).get(0, DataTypes.BooleanType),
                          !negated)));
    }
    if (test instanceof Not not) {
      return condition(not.child(), !negated);
    }
    if (test instanceof And || test instanceof Or) {
      return new Questions.Condition.Joined(
          Scala.list(test.children()).stream().map(part -> condition(part, negated)).toList(),
          (test instanceof And) != negated);
    }
    return estimands
        .comparison(test, negated)
        .or(() -> obstacles.add("no interval can decide " + test.prettyName() + " in HAVING"))
        .map(Questions.Condition.class::cast)
        .orElse(new Questions.Condition.Joined(List.of(), true));
  }
}
