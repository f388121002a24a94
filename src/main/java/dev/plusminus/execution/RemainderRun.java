package dev.plusminus.execution;

import dev.plusminus.design.KeySpan;
import dev.plusminus.engine.Abandoned;
import dev.plusminus.engine.Outcome;
import dev.plusminus.plan.scan.Expressions;
import dev.plusminus.plan.sql.AggregateQuery;
import dev.plusminus.plan.sql.Estimands;
import dev.plusminus.plan.sql.Remainder;
import dev.plusminus.result.Status;
import dev.plusminus.spark.Aliases;
import dev.plusminus.spark.Scala;
import dev.plusminus.stats.Interval;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.InterpretedOrdering;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.expressions.aggregate.AggregateExpression;
import org.apache.spark.sql.catalyst.optimizer.ConvertToLocalRelation$;
import org.apache.spark.sql.catalyst.plans.logical.Filter;
import org.apache.spark.sql.catalyst.plans.logical.GlobalLimit;
import org.apache.spark.sql.catalyst.plans.logical.LocalLimit;
import org.apache.spark.sql.catalyst.plans.logical.LocalRelation;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.Project;
import org.apache.spark.sql.catalyst.plans.logical.Sort;
import org.apache.spark.sql.types.DataTypes;
import org.jspecify.annotations.Nullable;

/** Has Spark run the rest of a query on a sample's estimates, and gives each cell its interval. */
final class RemainderRun {
  private RemainderRun() {}

  /**
   * Throws {@link Abandoned} if Spark makes something of the estimates that their intervals do not
   * bear out.
   */
  static List<List<Value>> answer(AggregateQuery query, Outcome outcome) {
    List<Outcome.Row> groups = outcome.rows();
    return query
        .remainder()
        .evaluate(
            () -> {
              List<InternalRow> answer =
                  run(
                      query.remainder(),
                      IntStream.range(0, groups.size())
                          .mapToObj(i -> row(query, groups.get(i), i))
                          .toList());
              List<Outcome.Row> shown =
                  answer.stream()
                      .map(row -> groups.get(row.getInt(query.columns().size())))
                      .toList();
              if (!shown.stream().allMatch(Outcome.Row::isKept)
                  || (shown.size() < groups.stream().filter(Outcome.Row::isKept).count()
                      && outcome.status() != Status.BUDGET_EXHAUSTED)) {
                throw new Abandoned("HAVING or LIMIT is too close a call");
              }
              return IntStream.range(0, answer.size())
                  .mapToObj(i -> values(query, answer.get(i), shown.get(i).answers().iterator()))
                  .toList();
            });
  }

  private static InternalRow row(AggregateQuery query, Outcome.Row group, int number) {
    return query
        .remainder()
        .row(
            group.key(),
            Stream.concat(
                IntStream.range(0, query.calls().size())
                    .<@Nullable Object>mapToObj(
                        i -> query.calls().get(i).result(group.sample(), group.calls().get(i))),
                Stream.of(number)));
  }

  /**
   * Runs it on the driver, with no job. A group has its keys, the results of the calls, and last a
   * whole number that names it. Each row of the answer ends in the number of its group.
   */
  private static List<InternalRow> run(Remainder remainder, List<InternalRow> groups) {
    Attribute number = Aliases.of(new Literal(0, DataTypes.IntegerType)).toAttribute();
    LocalRelation table =
        Expressions.table(
            Stream.of(
                    remainder.keyColumns().stream(),
                    remainder.calls().stream().map(AggregateExpression::resultAttribute),
                    Stream.of(number))
                .<Attribute>flatMap(some -> some)
                .map(column -> column.withNullability(true))
                .toList(),
            groups);
    for (LogicalPlan step :
        Stream.concat(
                Stream.of(new Project(Scala.seq(remainder.results()), table)),
                remainder.steps().stream())
            .toList()) {
      if (step instanceof Sort sort) {
        table =
            Expressions.table(
                Scala.list(table.output()),
                Scala.list(table.data()).stream()
                    .sorted(new InterpretedOrdering(sort.order(), table.output()))
                    .toList());
      } else if (step instanceof Project projection) {
        table =
            evaluate(
                new Project(
                    Scala.seq(
                        Stream.concat(
                                Scala.list(projection.projectList()).stream(), Stream.of(number))
                            .toList()),
                    table));
      } else if (step instanceof GlobalLimit limit) {
        table =
            evaluate(new GlobalLimit(limit.limitExpr(), new LocalLimit(limit.limitExpr(), table)));
      } else if (step instanceof Filter filter) {
        table = evaluate(new Filter(filter.condition(), table));
      }
    }
    return Scala.list(table.data());
  }

  private static LocalRelation evaluate(LogicalPlan step) {
    return (LocalRelation) ConvertToLocalRelation$.MODULE$.apply(step);
  }

  private static List<Value> values(
      AggregateQuery query, InternalRow row, Iterator<Outcome.Answer> answers) {
    List<Value> values = new ArrayList<>();
    for (Expression column : query.columns()) {
      Object value = row.get(values.size(), column.dataType());
      values.add(
          query.isEstimated(column) ? cell(column, value, answers.next()) : Value.exactly(value));
    }
    return values;
  }

  private static Value cell(Expression column, @Nullable Object value, Outcome.Answer answer) {
    Interval interval = answer.interval();
    if (answer.status() == Status.EXACT) {
      return Value.exactly(value);
    }
    if (interval != null && value != null) {
      Object lower = Estimands.at(column, interval.lower()).eval(null);
      Object upper = Estimands.at(column, interval.upper()).eval(null);
      if (KeySpan.compare(lower, value) <= 0 && KeySpan.compare(value, upper) <= 0) {
        return new Value(value, lower, upper, answer.status());
      }
    }
    if (answer.status() == Status.MET) {
      throw new Abandoned("SQL's rounding moves an estimate out of its interval");
    }
    return new Value(value, null, null, answer.status());
  }
}
