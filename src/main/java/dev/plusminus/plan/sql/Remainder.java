package dev.plusminus.plan.sql;

import dev.plusminus.plan.query.RowSteps;
import dev.plusminus.spark.Aliases;
import dev.plusminus.spark.Reflection;
import dev.plusminus.spark.Scala;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.InterpretedOrdering;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.expressions.NamedExpression;
import org.apache.spark.sql.catalyst.expressions.SortOrder;
import org.apache.spark.sql.catalyst.expressions.aggregate.AggregateExpression;
import org.apache.spark.sql.catalyst.optimizer.ConvertToLocalRelation$;
import org.apache.spark.sql.catalyst.planning.PhysicalAggregation$;
import org.apache.spark.sql.catalyst.plans.logical.Aggregate;
import org.apache.spark.sql.catalyst.plans.logical.Filter;
import org.apache.spark.sql.catalyst.plans.logical.GlobalLimit;
import org.apache.spark.sql.catalyst.plans.logical.LocalLimit;
import org.apache.spark.sql.catalyst.plans.logical.LocalRelation;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.Project;
import org.apache.spark.sql.catalyst.plans.logical.Sort;
import org.apache.spark.sql.types.DataTypes;

/**
 * What an optimised plan does with the groups of its one aggregate. Spark runs it on their
 * estimates.
 *
 * @param keys what the rows are grouped by
 * @param rows those that are grouped
 * @param results the aggregate's columns, from the keys and the results of the calls
 * @param steps the projections, filters, sorts and limits above it, from the lowest
 */
record Remainder(
    List<NamedExpression> keys,
    List<AggregateExpression> calls,
    LogicalPlan rows,
    List<NamedExpression> results,
    List<LogicalPlan> steps) {
  /** Throws {@link NeedsScan} for a plan of any other form. */
  static Remainder of(LogicalPlan optimised) {
    Deque<LogicalPlan> steps = new ArrayDeque<>();
    LogicalPlan node = optimised;
    for (; !(node instanceof Aggregate); node = node.children().head()) {
      if (!(node instanceof Project
          || node instanceof Filter
          || (node instanceof Sort sort && sort.global())
          || node instanceof GlobalLimit
          || (node instanceof LocalLimit && steps.peek() instanceof GlobalLimit))) {
        throw new NeedsScan(whyNot(node));
      }
      steps.push(node);
    }
    if (node.children().head() instanceof Aggregate) {
      throw new NeedsScan("the largest table goes through " + describe(node));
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
      throw new NeedsScan("the query has a subquery, or an expression that is not deterministic");
    }
    return remainder;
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

  List<Attribute> keyColumns() {
    return keys.stream().map(NamedExpression::toAttribute).toList();
  }

  /**
   * Runs it on the driver, with no job. A group has its keys, the results of the calls, and last a
   * whole number that names it. Each row of the answer ends in the number of its group.
   */
  List<InternalRow> run(List<InternalRow> groups) {
    Attribute number = Aliases.of(new Literal(0, DataTypes.IntegerType)).toAttribute();
    LocalRelation table =
        table(
            Stream.of(
                    keyColumns().stream(),
                    calls.stream().map(AggregateExpression::resultAttribute),
                    Stream.of(number))
                .<Attribute>flatMap(some -> some)
                .map(column -> column.withNullability(true))
                .toList(),
            groups);
    for (LogicalPlan step :
        Stream.concat(Stream.of(new Project(Scala.seq(results), table)), steps.stream()).toList()) {
      if (step instanceof Sort sort) {
        table =
            table(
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

  static LocalRelation table(List<Attribute> columns, List<InternalRow> rows) {
    return Reflection.construct(
        LocalRelation.class, scala.Option.empty(), Scala.seq(columns), Scala.seq(rows), false);
  }
}
