package dev.plusminus.plan.sql;

import dev.plusminus.plan.query.Expressions;
import dev.plusminus.spark.Scala;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.ExprId;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.plans.logical.CTERelationRef;
import org.apache.spark.sql.catalyst.plans.logical.GlobalLimit;
import org.apache.spark.sql.catalyst.plans.logical.LocalLimit;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.Project;
import org.apache.spark.sql.catalyst.plans.logical.Sort;
import org.apache.spark.sql.catalyst.plans.logical.WithCTE;

/**
 * An analysed query as one GROUP BY and what is done with its groups. Every expression is given in
 * terms of the rows that are grouped.
 */
final class QueryOutline {
  List<Expression> columns;
  List<Expression> having = List.of();
  List<Expression> order = List.of();
  int limit = Integer.MAX_VALUE;
  final List<Expression> keys;
  private final LogicalPlan rows;
  private final Deque<WithCTE> scopes = new ArrayDeque<>();

  /** Throws {@link NeedsScan} for a query of any other form. */
  QueryOutline(LogicalPlan analysed) {
    columns = List.copyOf(Scala.list(analysed.output()));
    LogicalPlan node = analysed;
    while (!(node instanceof org.apache.spark.sql.catalyst.plans.logical.Aggregate grouping)) {
      node = below(node);
    }
    define(Expressions.definitions(Scala.list(grouping.aggregateExpressions())));
    keys = Scala.list(grouping.groupingExpressions());
    rows = grouping.child();
  }

  /** A plan of some expressions of the rows that are grouped. */
  LogicalPlan select(List<Expression> expressions) {
    LogicalPlan plan = Expressions.select(expressions, rows);
    for (WithCTE scope : scopes) {
      plan = scope.withNewPlan(plan);
    }
    return plan;
  }

  private LogicalPlan below(LogicalPlan node) {
    if (node instanceof WithCTE scope) {
      scopes.push(scope);
      return scope.plan();
    }
    if (node instanceof CTERelationRef reference) {
      LogicalPlan defined =
          scopes.stream()
              .flatMap(scope -> Scala.list(scope.cteDefs()).stream())
              .filter(definition -> definition.id() == reference.cteId())
              .findFirst()
              .orElseThrow()
              .child();
      List<Attribute> named = Scala.list(reference.output());
      List<Attribute> own = Scala.list(defined.output());
      Map<ExprId, Expression> renamed = new HashMap<>();
      IntStream.range(0, named.size()).forEach(i -> renamed.put(named.get(i).exprId(), own.get(i)));
      define(renamed);
      return defined;
    }
    if (node instanceof Project projection) {
      define(Expressions.definitions(Scala.list(projection.projectList())));
    } else if (node instanceof org.apache.spark.sql.catalyst.plans.logical.Filter filter) {
      having = Stream.concat(Stream.of(filter.condition()), having.stream()).toList();
    } else if (node instanceof Sort sort && sort.global()) {
      order = order.isEmpty() ? List.copyOf(Scala.list(sort.order())) : order;
    } else if (node instanceof GlobalLimit cut
        && having.isEmpty()
        && order.isEmpty()
        && cut.child() instanceof LocalLimit same
        && cut.limitExpr() instanceof Literal count
        && count.value() instanceof Integer most) {
      limit = Math.min(limit, most);
      return same.child();
    } else if (!Set.of("SubqueryAlias", "View", "ResolvedHint", "PipeOperator")
        .contains(node.nodeName())) {
      throw new NeedsScan(whyNot(node));
    }
    return node.children().head();
  }

  private static String whyNot(LogicalPlan node) {
    if (!node.exists(
        part ->
            part instanceof org.apache.spark.sql.catalyst.plans.logical.Aggregate
                || part instanceof CTERelationRef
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
      case "Distinct", "Deduplicate" -> "DISTINCT";
      case "BatchEvalPython", "ArrowEvalPython" -> "a Python UDF";
      default -> node.nodeName().toUpperCase(Locale.ROOT);
    };
  }

  private void define(Map<ExprId, Expression> definitions) {
    UnaryOperator<List<Expression>> inline =
        all -> all.stream().map(one -> Expressions.inline(one, definitions)).toList();
    columns = inline.apply(columns);
    having = inline.apply(having);
    order = inline.apply(order);
  }
}
