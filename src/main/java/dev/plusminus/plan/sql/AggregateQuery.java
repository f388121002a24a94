package dev.plusminus.plan.sql;

import dev.plusminus.design.KeySpan;
import dev.plusminus.engine.Outcome;
import dev.plusminus.engine.QueryOutcome;
import dev.plusminus.engine.Questions;
import dev.plusminus.plan.query.Definitions;
import dev.plusminus.plan.query.Expressions;
import dev.plusminus.plan.query.Query;
import dev.plusminus.result.Status;
import dev.plusminus.rule.Target;
import dev.plusminus.spark.Scala;
import dev.plusminus.stats.GroupKey;
import dev.plusminus.stats.Interval;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.Alias;
import org.apache.spark.sql.catalyst.expressions.And;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.GenericInternalRow;
import org.apache.spark.sql.catalyst.expressions.InterpretedOrdering;
import org.apache.spark.sql.catalyst.expressions.InterpretedProjection;
import org.apache.spark.sql.catalyst.expressions.IsNotNull;
import org.apache.spark.sql.catalyst.expressions.Not;
import org.apache.spark.sql.catalyst.expressions.Or;
import org.apache.spark.sql.catalyst.expressions.SortOrder;
import org.apache.spark.sql.catalyst.plans.logical.Filter;
import org.apache.spark.sql.catalyst.plans.logical.GlobalLimit;
import org.apache.spark.sql.catalyst.plans.logical.LocalLimit;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.Project;
import org.apache.spark.sql.catalyst.plans.logical.Sort;
import org.apache.spark.sql.types.DataTypes;
import org.jspecify.annotations.Nullable;

/**
 * A query that a sample could answer: the keys and numbers to take from each row, the questions
 * about their totals, and the rest, which is Spark's.
 */
public final class AggregateQuery {
  private final Measures measures = new Measures();
  private final Remainder remainder;
  private final List<AggregateCall> calls;
  private final Estimands estimands;
  private final Definitions definitions = new Definitions(List.of());

  /** The answer's columns, from the keys and the results of the calls. */
  private final List<Expression> columns;

  private final Questions questions;
  private final Query rows;

  /** {@code targets} gives that of each aggregate column. Throws {@link NeedsScan}. */
  public AggregateQuery(Query query, IntFunction<Target> targets) {
    LogicalPlan optimised = query.execution().optimizedPlan();
    remainder = Remainder.of(optimised);
    if (remainder.calls().isEmpty()) {
      throw new NeedsScan("no sample can list the distinct keys");
    }
    for (Attribute key : remainder.keyColumns()) {
      if (!Keys.canHold(key.dataType())) {
        throw new NeedsScan(
            "groups are not sampled by a key of the type " + key.dataType().simpleString());
      }
    }
    calls = remainder.calls().stream().map(call -> AggregateCall.of(call, measures)).toList();
    estimands = new Estimands(calls);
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
        throw new NeedsScan(
            "the groups go through an inner LIMIT, which needs all of them exactly");
      } else if (step instanceof Filter filter) {
        needed(Expressions.conjuncts(filter.condition()))
            .forEach(test -> having.add(condition(inline(test), false)));
      } else if (step instanceof Sort sort) {
        order =
            Scala.list(sort.order()).stream().map(term -> order((SortOrder) inline(term))).toList();
      }
    }
    columns = Scala.list(optimised.output()).stream().map(this::inline).toList();
    questions =
        new Questions(
            calls.stream().map(AggregateCall::estimand).toList(),
            IntStream.range(0, columns.size())
                .filter(i -> estimands.aggregates(columns.get(i)))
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

  Measures.Layout layout() {
    return measures.layout();
  }

  private Expression inline(Expression expression) {
    Expression whole = definitions.inline(expression);
    if (!Definitions.heldIn(List.of(whole)).isEmpty()) {
      throw new NeedsScan("an expression of the groups is too long to follow");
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
            evaluate(() -> ordering.compare(row(first, Stream.of()), row(second, Stream.of()))));
  }

  private Questions.Condition condition(Expression test, boolean negated) {
    if (!estimands.aggregates(test)) {
      InterpretedProjection flag =
          new InterpretedProjection(Scala.seq(List.of(test)), Scala.seq(remainder.keyColumns()));
      return new Questions.Condition.Flag(
          key ->
              evaluate(
                  () ->
                      Objects.equals(
                          flag.apply(row(key, Stream.of())).get(0, DataTypes.BooleanType),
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
        .orElseThrow(
            () -> new NeedsScan("no interval can decide " + test.prettyName() + " in HAVING"));
  }

  private InternalRow row(GroupKey key, Stream<@Nullable Object> more) {
    List<Attribute> keys = remainder.keyColumns();
    return new GenericInternalRow(
        Stream.concat(
                IntStream.range(0, keys.size())
                    .<@Nullable Object>mapToObj(
                        i -> Expressions.stored(key.values().get(i), keys.get(i).dataType())),
                more)
            .toArray());
  }

  /**
   * Spark's expressions have state, and an audit has many threads. Whether a failure is the query's
   * own is for the scan to show.
   */
  private synchronized <T> T evaluate(Supplier<T> work) {
    try {
      return work.get();
    } catch (NeedsScan e) {
      throw e;
    } catch (Exception e) {
      throw new NeedsScan(
          "the rest of the query fails on the estimates or on the ends of their intervals");
    }
  }

  /**
   * The answer from a sample. Throws {@link NeedsScan} if Spark makes something of the estimates
   * that their intervals do not bear out.
   */
  public List<List<AnswerRows.Value>> answer(QueryOutcome outcome) {
    List<QueryOutcome.Row> groups = outcome.rows();
    return evaluate(
        () -> {
          List<InternalRow> answer =
              remainder.run(
                  IntStream.range(0, groups.size()).mapToObj(i -> row(groups.get(i), i)).toList());
          List<QueryOutcome.Row> shown =
              answer.stream().map(row -> groups.get(row.getInt(columns.size()))).toList();
          if (!shown.stream().allMatch(QueryOutcome.Row::isKept)
              || (shown.size() < groups.stream().filter(QueryOutcome.Row::isKept).count()
                  && outcome.run().status() != Status.BUDGET_EXHAUSTED)) {
            throw new NeedsScan("HAVING or LIMIT is too close a call");
          }
          return IntStream.range(0, answer.size())
              .mapToObj(i -> values(answer.get(i), shown.get(i).answers().iterator()))
              .toList();
        });
  }

  private InternalRow row(QueryOutcome.Row group, int number) {
    return row(
        group.key(),
        Stream.concat(
            IntStream.range(0, calls.size())
                .<@Nullable Object>mapToObj(
                    i -> calls.get(i).result(group.sample(), group.calls().get(i))),
            Stream.of(number)));
  }

  private List<AnswerRows.Value> values(InternalRow row, Iterator<Outcome.Answer> answers) {
    List<AnswerRows.Value> values = new ArrayList<>();
    for (Expression column : columns) {
      Object value = row.get(values.size(), column.dataType());
      values.add(
          estimands.aggregates(column)
              ? cell(column, value, answers.next())
              : AnswerRows.Value.exactly(value));
    }
    return values;
  }

  private static AnswerRows.Value cell(
      Expression column, @Nullable Object value, Outcome.Answer answer) {
    Interval interval = answer.interval();
    if (answer.status() == Status.EXACT) {
      return AnswerRows.Value.exactly(value);
    }
    if (interval != null && value != null) {
      Object lower = Estimands.at(column, interval.lower()).eval(null);
      Object upper = Estimands.at(column, interval.upper()).eval(null);
      if (KeySpan.compare(lower, value) <= 0 && KeySpan.compare(value, upper) <= 0) {
        return new AnswerRows.Value(value, lower, upper, answer.status());
      }
    }
    if (answer.status() == Status.MET) {
      throw new NeedsScan("SQL's rounding moves an estimate out of its interval");
    }
    return new AnswerRows.Value(value, null, null, answer.status());
  }
}
