package dev.plusminus.scan;

import static java.util.Objects.requireNonNull;

import dev.plusminus.input.Scala;
import dev.plusminus.measure.Observation;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.IntStream;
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
import org.jspecify.annotations.Nullable;

/**
 * The filters and projections at the top of a plan, lifted off so that they run on sampled rows
 * alone. Spark's own generated code evaluates them. A last projection that only picks columns is
 * not run at all, which spares thousands of columns their compilation.
 */
public final class Steps implements Serializable {
  private static final long serialVersionUID = 1;

  private final List<Step> steps = new ArrayList<>();
  private int[] places;

  private record Step(List<Expression> expressions, List<Attribute> input, boolean filters)
      implements Serializable {}

  /** No steps, over rows of this many columns. */
  Steps(int columns) {
    places = IntStream.range(0, columns).toArray();
  }

  /** Whether an expression gives the same value wherever and however often it is evaluated. */
  static boolean canLift(Expression expression) {
    boolean needsPlan =
        expression instanceof PlanExpression
            || (expression instanceof Unevaluable && !(expression instanceof Attribute));
    return !needsPlan
        && expression.deterministic()
        && Scala.list(expression.children()).stream().allMatch(Steps::canLift);
  }

  void addFilter(Expression condition, List<Attribute> input) {
    steps.add(new Step(List.of(condition), input, true));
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

  public boolean isEmpty() {
    return steps.isEmpty();
  }

  /** The observation, for the rows that {@link #compile} gives. */
  public Observation place(Observation observation) {
    return observation.placedAt(places);
  }

  /** For use in one task. Gives null for a row that is filtered out, and may reuse its rows. */
  public Function<InternalRow, @Nullable InternalRow> compile() {
    Function<InternalRow, @Nullable InternalRow> all = null;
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

  private static Function<InternalRow, @Nullable InternalRow> compile(Step step) {
    if (step.filters()) {
      BasePredicate predicate =
          Predicate.create(step.expressions().get(0), Scala.seq(step.input()));
      predicate.initialize(TaskContext.getPartitionId());
      return row -> predicate.eval(row) ? row : null;
    }
    UnsafeProjection projection =
        UnsafeProjection.create(Scala.seq(step.expressions()), Scala.seq(step.input()));
    projection.initialize(TaskContext.getPartitionId());
    return projection::apply;
  }
}
