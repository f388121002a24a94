package dev.plusminus.plan.sql;

import dev.plusminus.engine.Abandoned;
import dev.plusminus.plan.scan.Expressions;
import dev.plusminus.plan.scan.RowSteps;
import dev.plusminus.spark.Scala;
import dev.plusminus.stats.GroupKey;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.GenericInternalRow;
import org.apache.spark.sql.catalyst.expressions.NamedExpression;
import org.apache.spark.sql.catalyst.expressions.SortOrder;
import org.apache.spark.sql.catalyst.expressions.aggregate.AggregateExpression;
import org.apache.spark.sql.catalyst.planning.PhysicalAggregation$;
import org.apache.spark.sql.catalyst.plans.logical.Aggregate;
import org.apache.spark.sql.catalyst.plans.logical.Filter;
import org.apache.spark.sql.catalyst.plans.logical.GlobalLimit;
import org.apache.spark.sql.catalyst.plans.logical.LocalLimit;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.Project;
import org.apache.spark.sql.catalyst.plans.logical.Sort;
import org.jspecify.annotations.Nullable;

/**
 * What an optimised plan does with the groups of its one aggregate. Spark runs it on their
 * estimates.
 *
 * @param keys what the rows are grouped by
 * @param rows those that are grouped
 * @param results the aggregate's columns, from the keys and the results of the calls
 * @param steps the projections, filters, sorts and limits above it, from the lowest
 */
public record Remainder(
    List<NamedExpression> keys,
    List<AggregateExpression> calls,
    LogicalPlan rows,
    List<NamedExpression> results,
    List<LogicalPlan> steps) {
  /** Empty for a plan of any other form. */
  static Optional<Remainder> of(LogicalPlan optimised, Obstacles obstacles) {
    Deque<LogicalPlan> steps = new ArrayDeque<>();
    LogicalPlan node = optimised;
    for (; !(node instanceof Aggregate); node = node.children().head()) {
      if (!(node instanceof Project
          || node instanceof Filter
          || (node instanceof Sort sort && sort.global())
          || node instanceof GlobalLimit
          || (node instanceof LocalLimit && steps.peek() instanceof GlobalLimit))) {
        return obstacles.add(whyNot(node));
      }
      steps.push(node);
    }
    if (node.children().head() instanceof Aggregate) {
      return obstacles.add("the largest table goes through " + describe(node));
    }
    var parts = PhysicalAggregation$.MODULE$.unapply(node).get();
    Remainder remainder =
        new Remainder(
            Scala.list(parts._1()),
            Scala.list(parts._2()),
            parts._4(),
            Scala.list(parts._3()),
            List.copyOf(steps));
    if (!Stream.concat(
            remainder.results.stream().map(Expression.class::cast),
            steps.stream().flatMap(step -> Scala.list(step.expressions()).stream()))
        .map(expression -> expression instanceof SortOrder term ? term.child() : expression)
        .allMatch(RowSteps::canLift)) {
      return obstacles.add("the query has a subquery, or an expression that is not deterministic");
    }
    return Optional.of(remainder);
  }

  private static String whyNot(LogicalPlan node) {
    if (!node.exists(
        part ->
            part instanceof Aggregate
                || part instanceof org.apache.spark.sql.catalyst.plans.logical.Window)) {
      return "the query's rows are not aggregates";
    }
    return node instanceof org.apache.spark.sql.catalyst.plans.logical.Window
        ? "no sample can answer a window function"
        : "the groups go through " + describe(node) + ", which needs all of them exactly";
  }

  /** A step of a plan, in SQL's words. */
  static String describe(LogicalPlan node) {
    return switch (node.nodeName()) {
      case "Aggregate" -> "a nested aggregate or DISTINCT";
      case "Window", "WindowGroupLimit" -> "a window function";
      case "Expand" -> "grouping sets";
      case "Generate" -> "a generator such as explode";
      case "GlobalLimit", "LocalLimit" -> "an inner LIMIT";
      case "BatchEvalPython", "ArrowEvalPython" -> "a Python UDF";
      default -> node.nodeName().toUpperCase(Locale.ROOT);
    };
  }

  public List<Attribute> keyColumns() {
    return keys.stream().map(NamedExpression::toAttribute).toList();
  }

  /** A group's keys as Spark stores them, and then more values. */
  public InternalRow row(GroupKey key, Stream<@Nullable Object> more) {

    return new GenericInternalRow(
        Stream.concat(
                IntStream.range(0, keys.size())
                    .<@Nullable Object>mapToObj(
                        i ->
                            Expressions.stored(
                                key.values().get(i), keys.get(i).toAttribute().dataType())),
                more)
            .toArray());
  }

  /**
   * Spark's expressions have state, and an audit has many threads. Whether a failure is the query's
   * own is for the scan to show.
   */
  public synchronized <T> T evaluate(Supplier<T> work) {
    try {
      return work.get();
    } catch (Abandoned e) {
      throw e;
    } catch (Exception e) {
      throw new Abandoned(
          "the rest of the query fails on the estimates or on the ends of their intervals");
    }
  }
}
