package dev.plusminus.plan.sql;

import dev.plusminus.plan.remainder.Kind;
import dev.plusminus.plan.scan.Definitions;
import dev.plusminus.plan.scan.Expressions;
import dev.plusminus.plan.scan.RowSteps;
import dev.plusminus.spark.Scala;
import dev.plusminus.stats.Formula;
import dev.plusminus.stats.Leaders;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.apache.spark.sql.catalyst.expressions.Cast;
import org.apache.spark.sql.catalyst.expressions.Divide;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.GreaterThan;
import org.apache.spark.sql.catalyst.expressions.GreaterThanOrEqual;
import org.apache.spark.sql.catalyst.expressions.IsNotNull;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.expressions.MakeDecimal;
import org.apache.spark.sql.catalyst.expressions.Multiply;
import org.apache.spark.sql.catalyst.expressions.RoundBase;
import org.apache.spark.sql.catalyst.expressions.SortOrder;
import org.apache.spark.sql.catalyst.plans.logical.Filter;
import org.apache.spark.sql.catalyst.plans.logical.GlobalLimit;
import org.apache.spark.sql.catalyst.plans.logical.LocalLimit;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.Project;
import org.apache.spark.sql.catalyst.plans.logical.Sort;
import org.apache.spark.sql.types.NumericType;

/**
 * What HAVING, ORDER BY and LIMIT ask of the groups of a query's only aggregate, as far as that
 * shows before any row is drawn. The run itself has the last word, so this only saves work.
 *
 * @param having the tests that a group must all pass
 * @param first the first term of ORDER BY, if LIMIT cuts by it
 */
public record Choice(
    SampledAggregate aggregate, List<Expression> having, Optional<SortOrder> first, int limit) {
  /** Empty if anything else stands above it. */
  static Optional<Choice> of(LogicalPlan plan, SampledAggregate aggregate) {
    Deque<LogicalPlan> steps = new ArrayDeque<>();
    for (LogicalPlan node = plan; !node.fastEquals(aggregate.node); node = node.children().head()) {
      if (!(node instanceof Project
          || node instanceof Filter
          || node instanceof Sort
          || node instanceof GlobalLimit
          || node instanceof LocalLimit)) {
        return Optional.empty();
      }
      steps.push(node);
    }
    Definitions columns = new Definitions(List.of());
    columns.project(aggregate.results);
    List<Expression> having = new ArrayList<>();
    Optional<SortOrder> first = Optional.empty();
    for (LogicalPlan step : steps) {
      if (step instanceof Project projection) {
        columns.project(Scala.list(projection.projectList()));
      } else if (step instanceof Filter filter) {
        Expressions.conjuncts(filter.condition()).stream()
            .filter(test -> !(test instanceof IsNotNull))
            .map(columns::inline)
            .forEach(having::add);
      } else if (step instanceof Sort sort) {
        first = Optional.of((SortOrder) sort.order().head().mapChildren(columns::inline));
      } else if (step instanceof GlobalLimit cut) {
        return Optional.of(
            new Choice(aggregate, having, first, (Integer) cut.limitExpr().eval(null)));
      }
    }
    return Optional.of(new Choice(aggregate, having, Optional.empty(), Integer.MAX_VALUE));
  }

  /** The sum or count of which an expression is a multiple above 0, but for rounding. */
  private Optional<AggregateCall> totalOf(Expression value) {
    boolean scales =
        value instanceof Cast
            || value instanceof RoundBase
            || value instanceof MakeDecimal
            || ((value instanceof Multiply || value instanceof Divide)
                && number(value.children().last()) > 0);
    return scales && value.children().head().dataType() instanceof NumericType
        ? totalOf(value.children().head())
        : value instanceof Multiply product && number(product.left()) > 0
            ? totalOf(product.right())
            : aggregate.calls.stream()
                .filter(
                    call ->
                        call.kind() == Kind.TOTAL
                            && call.call().resultAttribute().semanticEquals(value))
                .findFirst();
  }

  private static double number(Expression value) {
    return value instanceof Literal
            && value.dataType() instanceof NumericType
            && Expressions.toDouble(value).eval(null) instanceof Double number
        ? number
        : Double.NaN;
  }

  /** Whether it selects groups for being small. Those are the ones that a sample misses. */
  public boolean seeksSmallGroups() {
    return first.filter(term -> term.isAscending() && totalOf(term.child()).isPresent()).isPresent()
        || having.stream()
            .anyMatch(
                test ->
                    !(test instanceof GreaterThanOrEqual least && number(least.right()) == 0)
                        && passesNoRows(test));
  }

  private boolean passesNoRows(Expression test) {
    Definitions empty = new Definitions(List.of());
    aggregate.calls.stream()
        .filter(call -> call.kind() == Kind.TOTAL)
        .forEach(
            call ->
                empty.define(
                    call.call().resultAttribute(),
                    new Literal(
                        Expressions.number(0, call.call().dataType()).eval(null),
                        call.call().dataType())));
    Expression ofNoRows = empty.inline(test);
    try {
      return !test.references().isEmpty()
          && ofNoRows.references().isEmpty()
          && RowSteps.canLift(ofNoRows)
          && Objects.equals(ofNoRows.eval(null), true);
    } catch (ArithmeticException e) {
      return false;
    }
  }

  /** The total that a group needs much of, to be in the answer at all. */
  Optional<Leaders> ranking() {
    Optional<Expression> wanted =
        having.isEmpty()
            ? first
                .filter(
                    term -> !term.isAscending() && term.nullOrdering().sql().equals("NULLS LAST"))
                .map(SortOrder::child)
            : having.size() == 1
                    && (having.get(0) instanceof GreaterThan
                        || having.get(0) instanceof GreaterThanOrEqual)
                    && number(having.get(0).children().last()) >= 1
                ? Optional.of(having.get(0).children().head())
                : Optional.empty();
    return wanted
        .filter(any -> !aggregate.keys.isEmpty())
        .flatMap(this::totalOf)
        .flatMap(call -> ((Formula) call.estimands().get(0)).total())
        .map(total -> Leaders.ofTop(total.measure(), limit));
  }
}
