package dev.plusminus.plan.scan;

import static java.util.Objects.requireNonNull;

import dev.plusminus.spark.Scala;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.TaskContext;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.Alias;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.BasePredicate;
import org.apache.spark.sql.catalyst.expressions.ExprId;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.NamedExpression;
import org.apache.spark.sql.catalyst.expressions.PlanExpression;
import org.apache.spark.sql.catalyst.expressions.Predicate;
import org.apache.spark.sql.catalyst.expressions.Unevaluable;
import org.apache.spark.sql.catalyst.expressions.UnsafeProjection;
import org.apache.spark.sql.types.AtomicType;
import org.jspecify.annotations.Nullable;

/**
 * The filters and projections at the top of a plan, lifted off so that they run on sampled rows
 * alone. Spark's own generated code evaluates them. A last projection that only picks columns is
 * not run at all, which spares thousands of columns their compilation.
 */
public final class RowSteps implements Serializable {
  private static final long serialVersionUID = 1;

  private final List<Step> steps = new ArrayList<>();
  private int[] places;

  /** A filter's expressions are the tests that a row must all pass. */
  private record Step(List<Expression> expressions, List<Attribute> input, boolean filters)
      implements Serializable {}

  /** No steps, over rows of this many columns. */
  RowSteps(int columns) {
    places = IntStream.range(0, columns).toArray();
  }

  /** Gives null for a row that fails a condition. */
  public static RowSteps filter(Expression condition, List<Attribute> input) {
    RowSteps only = new RowSteps(input.size());
    only.addFilter(condition, only.addHeld(List.of(condition), input));
    return only;
  }

  /** Gives an {@link UnsafeRow} of some expressions. */
  public static RowSteps projection(List<Expression> expressions, List<Attribute> input) {
    RowSteps only = new RowSteps(expressions.size());
    List<Attribute> widened = only.addHeld(expressions, input);
    only.steps.add(new Step(List.copyOf(expressions), widened, false));
    return only;
  }

  /**
   * Computes the {@linkplain Definitions held columns} that some expressions read. Gives the
   * columns of a row after that.
   */
  private List<Attribute> addHeld(List<Expression> expressions, List<Attribute> input) {
    List<Attribute> columns = new ArrayList<>(input);
    Definitions.heldIn(expressions)
        .forEach(
            (column, definition) -> {
              steps.add(
                  new Step(
                      Stream.concat(columns.stream(), Stream.of(definition)).toList(),
                      List.copyOf(columns),
                      false));
              columns.add(column);
            });
    return List.copyOf(columns);
  }

  /** Whether an expression gives the same value wherever and however often it is evaluated. */
  public static boolean canLift(Expression expression) {
    boolean needsPlan =
        expression instanceof PlanExpression
            || (expression instanceof Unevaluable && !(expression instanceof Attribute));
    return !needsPlan
        && expression.deterministic()
        && Scala.list(expression.children()).stream().allMatch(RowSteps::canLift);
  }

  void addFilter(Expression condition, List<Attribute> input) {
    steps.add(new Step(Expressions.conjuncts(condition), input, true));
  }

  void addProjection(List<? extends NamedExpression> outputs, List<Attribute> input, boolean last) {
    List<Expression> expressions =
        outputs.stream()
            .map(output -> output instanceof Alias alias ? alias.child() : (Expression) output)
            .toList();
    if (last && expressions.stream().allMatch(Attribute.class::isInstance)) {
      Map<ExprId, Integer> positions = new HashMap<>();
      for (int i = 0; i < input.size(); i++) {
        positions.put(input.get(i).exprId(), i);
      }
      places =
          expressions.stream()
              .mapToInt(column -> requireNonNull(positions.get(((Attribute) column).exprId())))
              .toArray();
    } else {
      steps.add(new Step(expressions, input, false));
    }
  }

  /** The place in the scanned row of the first selected column; −1 if that column is computed. */
  int sourceOfFirst() {
    return places.length > 0 && steps.stream().allMatch(Step::filters) ? places[0] : -1;
  }

  /** The places in a row of the columns that some step reads. */
  public int[] reads() {
    List<Attribute> input = steps.isEmpty() ? List.of() : steps.get(0).input();
    return IntStream.range(0, input.size())
        .filter(
            place ->
                steps.stream()
                    .flatMap(step -> step.expressions().stream())
                    .anyMatch(expression -> expression.references().contains(input.get(place))))
        .toArray();
  }

  public boolean isEmpty() {
    return steps.isEmpty();
  }

  /** For use in one task. Gives null for a row that is filtered out, and may reuse its rows. */
  public Function<InternalRow, @Nullable InternalRow> compile() {
    // Interpreted expressions, such as lambdas, take a null inside a batch's arrays for a value.
    Function<InternalRow, @Nullable InternalRow> all = null;
    if (steps.stream()
        .flatMap(step -> step.expressions().stream())
        .anyMatch(RowSteps::looksInside)) {
      List<Attribute> scanned = steps.get(0).input();
      all = compile(new Step(List.copyOf(scanned), scanned, false));
    }
    for (Step step : steps) {
      Function<InternalRow, @Nullable InternalRow> next = compile(step);
      Function<InternalRow, @Nullable InternalRow> earlier = all;
      all =
          earlier == null
              ? next
              : row -> {
                InternalRow between = earlier.apply(row);
                return between == null ? null : next.apply(between);
              };
    }
    return all == null ? row -> row : all;
  }

  private static boolean looksInside(Expression expression) {
    return !(expression instanceof Attribute)
        && Scala.list(expression.references().toSeq()).stream()
            .anyMatch(column -> !(column.dataType() instanceof AtomicType));
  }

  /**
   * A row that any test rejects is dropped, even if another cannot be evaluated on it. Spark's scan
   * reorders the tests and stops at the first that fails, and this answers wherever that does.
   */
  private static boolean passes(BasePredicate[] tests, InternalRow row, int from) {
    for (int i = from; i < tests.length; i++) {
      try {
        if (!tests[i].eval(row)) {
          return false;
        }
      } catch (Exception e) {
        if (passes(tests, row, i + 1)) {
          throw e;
        }
        // Failing is slow, so the test goes behind its guards.
        Collections.rotate(Arrays.asList(tests).subList(i, tests.length), -1);
        return false;
      }
    }
    return true;
  }

  private static Function<InternalRow, @Nullable InternalRow> compile(Step step) {
    if (step.filters()) {
      Function<Expression, BasePredicate> create =
          test -> {
            BasePredicate predicate = Predicate.create(test, Scala.seq(step.input()));
            predicate.initialize(TaskContext.getPartitionId());
            return predicate;
          };
      BasePredicate together = create.apply(Expressions.allOf(step.expressions()));
      // One predicate is faster than many, and serves until a row makes it fail.
      BasePredicate[][] apart = {{}};
      return row -> {
        if (apart[0].length == 0) {
          try {
            return together.eval(row) ? row : null;
          } catch (Exception e) {
            apart[0] = step.expressions().stream().map(create).toArray(BasePredicate[]::new);
          }
        }
        return passes(apart[0], row, 0) ? row : null;
      };
    }
    UnsafeProjection projection =
        UnsafeProjection.create(Scala.seq(step.expressions()), Scala.seq(step.input()));
    projection.initialize(TaskContext.getPartitionId());
    return projection::apply;
  }

  /** Where each selected column is in the rows that {@link #compile} gives. */
  public int[] places() {
    return places;
  }
}
