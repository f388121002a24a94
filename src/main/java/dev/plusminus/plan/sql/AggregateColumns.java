package dev.plusminus.plan.sql;

import dev.plusminus.plan.scan.Query;
import dev.plusminus.spark.Scala;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.apache.spark.sql.catalyst.expressions.AggregateWindowFunction;
import org.apache.spark.sql.catalyst.expressions.Alias;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.ExprId;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.NthValue;
import org.apache.spark.sql.catalyst.expressions.ScalarSubquery;
import org.apache.spark.sql.catalyst.expressions.WindowExpression;
import org.apache.spark.sql.catalyst.expressions.aggregate.AggregateExpression;
import org.apache.spark.sql.catalyst.expressions.aggregate.ApproximatePercentile;
import org.apache.spark.sql.catalyst.expressions.aggregate.PercentileBase;
import org.apache.spark.sql.catalyst.plans.logical.CTERelationDef;
import org.apache.spark.sql.catalyst.plans.logical.CTERelationRef;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.Union;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.NumericType;

/** Finds the columns of a query that are numbers made from aggregates. The others are its keys. */
public final class AggregateColumns {
  private final Map<Long, List<Boolean>> ofCommonTables = new HashMap<>();

  private final Predicate<AggregateExpression> counts;

  private AggregateColumns(Predicate<AggregateExpression> counts) {
    this.counts = counts;
  }

  /** Whether each column is one. */
  public static List<Boolean> of(Query query) {
    return find(query, any -> true, type -> type instanceof NumericType);
  }

  /** Whether each column is an array of numbers that are made from quantiles. */
  public static List<Boolean> arraysOf(Query query) {
    return find(
        query,
        call ->
            call.aggregateFunction() instanceof PercentileBase
                || call.aggregateFunction() instanceof ApproximatePercentile,
        type -> type instanceof ArrayType array && array.elementType() instanceof NumericType);
  }

  private static List<Boolean> find(
      Query query, Predicate<AggregateExpression> counts, Predicate<DataType> isOfType) {
    List<Boolean> aggregated = new AggregateColumns(counts).in(query.plan());
    List<Attribute> columns = query.output();
    return IntStream.range(0, columns.size())
        .mapToObj(i -> aggregated.get(i) && isOfType.test(columns.get(i).dataType()))
        .toList();
  }

  private List<Boolean> in(LogicalPlan node) {
    if (node instanceof CTERelationRef reference && ofCommonTables.containsKey(reference.cteId())) {
      return ofCommonTables.get(reference.cteId());
    }
    List<Attribute> output = Scala.list(node.output());
    Set<ExprId> aggregated = new HashSet<>();
    for (LogicalPlan child : Scala.list(node.children())) {
      List<Boolean> below = in(child);
      List<Attribute> columns = node instanceof Union ? output : Scala.list(child.output());
      IntStream.range(0, columns.size())
          .filter(below::get)
          .forEach(i -> aggregated.add(columns.get(i).exprId()));
    }
    if (node instanceof org.apache.spark.sql.catalyst.plans.logical.Aggregate) {
      // What it groups by is a key, however that was made.
      aggregated.clear();
    }
    for (Expression expression : Scala.list(node.expressions())) {
      if (expression instanceof Alias alias
          && expression.exists(
              part ->
                  (part instanceof AggregateExpression call && counts.test(call))
                      || (part instanceof Attribute column && aggregated.contains(column.exprId()))
                      || (part instanceof ScalarSubquery subquery && in(subquery.plan()).get(0)))
          && !isRank(alias)) {
        aggregated.add(alias.exprId());
      }
    }
    List<Boolean> own =
        output.stream().map(column -> aggregated.contains(column.exprId())).toList();
    if (node instanceof CTERelationDef definition) {
      ofCommonTables.put(definition.id(), own);
    }
    return own;
  }

  private static boolean isRank(Alias column) {
    return column.child() instanceof WindowExpression window
        && window.windowFunction() instanceof AggregateWindowFunction
        && !(window.windowFunction() instanceof NthValue);
  }
}
