package dev.plusminus.plan.sql;

import dev.plusminus.plan.scan.Definitions;
import dev.plusminus.plan.scan.Expressions;
import dev.plusminus.plan.scan.Query;
import dev.plusminus.spark.Aliases;
import dev.plusminus.spark.Scala;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.BinaryComparison;
import org.apache.spark.sql.catalyst.expressions.BloomFilterMightContain;
import org.apache.spark.sql.catalyst.expressions.DynamicPruning;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.GreaterThan;
import org.apache.spark.sql.catalyst.expressions.GreaterThanOrEqual;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.expressions.ScalarSubquery;
import org.apache.spark.sql.catalyst.expressions.aggregate.AggregateExpression;
import org.apache.spark.sql.catalyst.expressions.aggregate.Count;
import org.apache.spark.sql.catalyst.plans.logical.Aggregate;
import org.apache.spark.sql.catalyst.plans.logical.CTERelationRef;
import org.apache.spark.sql.catalyst.plans.logical.Expand;
import org.apache.spark.sql.catalyst.plans.logical.Filter;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.Project;
import org.apache.spark.sql.catalyst.plans.logical.WithCTE;
import org.apache.spark.sql.types.IntegralType;

/**
 * Small rewrites of an optimised plan. Each matches one pattern, keeps its meaning, and leaves the
 * rest alone.
 */
public final class Rewrites {
  private Rewrites() {}

  /** A query's optimised plan in the form that the other classes here take. */
  public static LogicalPlan of(Query query) {
    LogicalPlan optimised = query.execution().optimizedPlan();
    LogicalPlan plain = everywhere(withoutCommonTables(optimised), Rewrites::withoutRuntimeFilters);
    LogicalPlan listing = everywhere(plain, Rewrites::withoutTestsOfPresence);
    // Spark then drops the counts that nothing reads any more.
    return listing.fastEquals(plain) ? plain : of(query.with(listing));
  }

  private static LogicalPlan everywhere(LogicalPlan plan, UnaryOperator<LogicalPlan> rewrite) {
    return plan.transformUpWithSubqueries(Scala.total(rewrite));
  }

  /** Those that are left after optimising are scalar subqueries that Spark has merged. */
  private static LogicalPlan withoutCommonTables(LogicalPlan plan) {
    if (!(plan instanceof WithCTE with) || !plan.deterministic()) {
      return plan;
    }
    Map<Long, LogicalPlan> tables = new HashMap<>();
    UnaryOperator<LogicalPlan> inline =
        node ->
            node instanceof CTERelationRef use && tables.containsKey(use.cteId())
                ? renamed(tables.get(use.cteId()), Scala.list(use.output()))
                : node;
    Scala.list(with.cteDefs())
        .forEach(table -> tables.put(table.id(), everywhere(table.child(), inline)));
    return everywhere(with.plan(), inline);
  }

  /** The same rows as other columns. */
  static LogicalPlan renamed(LogicalPlan rows, List<Attribute> columns) {
    return naming(List.copyOf(Scala.list(rows.output())), columns, rows);
  }

  private static LogicalPlan naming(
      List<Expression> values, List<Attribute> columns, LogicalPlan rows) {
    return new Project(
        Scala.seq(
            IntStream.range(0, columns.size())
                .mapToObj(
                    i ->
                        values.get(i) instanceof Attribute same
                                && same.exprId().equals(columns.get(i).exprId())
                            ? same
                            : Aliases.as(values.get(i), columns.get(i)))
                .toList()),
        rows);
  }

  /** Those that Spark adds to speed up a join drop only rows that the join would. */
  static LogicalPlan withoutRuntimeFilters(LogicalPlan node) {
    return node instanceof Filter filter
        ? without(
            filter,
            test -> test instanceof DynamicPruning || test instanceof BloomFilterMightContain)
        : node;
  }

  /** HAVING COUNT(*) > 0, which BI tools add, is true of every group. */
  private static LogicalPlan withoutTestsOfPresence(LogicalPlan node) {
    if (!(node instanceof Filter filter
        && filter.child() instanceof Aggregate groups
        && !groups.groupingExpressions().isEmpty())) {
      return node;
    }
    Definitions columns = new Definitions(List.of());
    columns.project(Scala.list(groups.aggregateExpressions()));
    return without(
        filter,
        test ->
            columns.inline(test) instanceof BinaryComparison comparison
                && comparison.left() instanceof AggregateExpression call
                && call.filter().isEmpty()
                && call.aggregateFunction() instanceof Count count
                && Scala.list(count.children()).stream().noneMatch(Expression::nullable)
                && comparison.right() instanceof Literal least
                && (comparison instanceof GreaterThan || comparison instanceof GreaterThanOrEqual)
                && Objects.equals(least.value(), comparison instanceof GreaterThan ? 0L : 1L));
  }

  private static LogicalPlan without(Filter filter, Predicate<Expression> isNeedless) {
    List<Expression> all = Expressions.conjuncts(filter.condition());
    List<Expression> tests = all.stream().filter(isNeedless.negate()).toList();
    return tests.size() == all.size()
        ? filter
        : tests.isEmpty() ? filter.child() : new Filter(Expressions.allOf(tests), filter.child());
  }

  /** One aggregate for each grouping set, whose union it is. Any other aggregate stands alone. */
  static List<Aggregate> groupingSets(Aggregate aggregate) {
    if (!(aggregate.child() instanceof Expand expand)) {
      return List.of(aggregate);
    }
    List<Attribute> columns = Scala.list(expand.output());
    List<List<Expression>> sets =
        Scala.list(expand.projections()).stream().map(set -> Scala.list(set)).toList();
    int[] numbering =
        IntStream.range(0, columns.size())
            .filter(
                i ->
                    Scala.list(aggregate.groupingExpressions()).stream()
                            .anyMatch(columns.get(i)::semanticEquals)
                        && sets.stream()
                            .allMatch(
                                set ->
                                    set.get(i) instanceof Literal
                                        && set.get(i).dataType() instanceof IntegralType))
            .toArray();
    return sets.stream()
                .map(set -> Arrays.stream(numbering).mapToObj(set::get).toList())
                .distinct()
                .count()
            < sets.size()
        ? List.of(aggregate)
        : sets.stream()
            .map(
                set ->
                    (Aggregate)
                        aggregate.withNewChildren(
                            Scala.seq(List.of(naming(set, columns, expand.child())))))
            .toList();
  }

  /** The scalar subqueries of an expression, without those inside them. */
  static Stream<ScalarSubquery> subqueriesOf(Expression expression) {
    return expression instanceof ScalarSubquery subquery
        ? Stream.of(subquery).filter(any -> subquery.children().isEmpty())
        : Scala.list(expression.children()).stream().flatMap(Rewrites::subqueriesOf);
  }
}
