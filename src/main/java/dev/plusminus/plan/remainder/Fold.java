package dev.plusminus.plan.remainder;

import dev.plusminus.engine.Abandoned;
import dev.plusminus.engine.Figure;
import dev.plusminus.engine.Premises;
import dev.plusminus.plan.scan.Expressions;
import dev.plusminus.spark.Aliases;
import dev.plusminus.spark.Scala;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.IntStream;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.expressions.RankLike;
import org.apache.spark.sql.catalyst.expressions.SizeBasedWindowFunction;
import org.apache.spark.sql.catalyst.expressions.aggregate.AggregateExpression;
import org.apache.spark.sql.catalyst.expressions.aggregate.DeclarativeAggregate;
import org.apache.spark.sql.catalyst.expressions.aggregate.Max;
import org.apache.spark.sql.catalyst.expressions.aggregate.Min;
import org.apache.spark.sql.catalyst.expressions.aggregate.Sum;
import org.apache.spark.sql.types.DataTypes;

/**
 * An aggregate function, or a rank, over rows that hold estimates. It runs Spark's own expressions
 * for the function's first state, for each row, and for its result.
 */
final class Fold {
  /** Each row's estimate may depend on all the others, so the work grows as their square. */
  private static final int MOST_ESTIMATES = 2000;

  private final Expression function;
  private final Traced filter;
  private final List<Traced> operands;
  private final List<Traced> first;
  private final List<Traced> update;
  private final Traced result;

  /** Empty for a function that Spark does not define by expressions. */
  static Optional<Fold> of(Expression call, Tracing tracing) {
    Expression function =
        call instanceof AggregateExpression whole ? whole.aggregateFunction() : call;
    return function instanceof DeclarativeAggregate defined
            && !(call instanceof AggregateExpression whole && whole.isDistinct())
        ? Optional.of(
            new Fold(
                defined,
                call instanceof AggregateExpression whole
                    ? Scala.list(whole.filter().toList())
                    : List.of(),
                tracing))
        : tracing
            .obstacles()
            .add(
                Obstacles.quote(call)
                    + " over aggregated rows has no interval; apply it to the answer");
  }

  private Fold(DeclarativeAggregate function, List<Expression> filter, Tracing rows) {
    this.function = function;
    this.filter = rows.of(Expressions.allOf(filter));
    // A rank's operands only tell it where the order changes, which the sort has settled.
    boolean ranks = function instanceof RankLike;
    this.operands = rows.all(Scala.list(function.children()));
    Heading input = ranks ? Heading.exact(rows.heading().attributes()) : rows.heading();
    Heading size =
        Heading.exact(
            List.of(
                function instanceof SizeBasedWindowFunction sized
                    ? sized.n()
                    : Aliases.of(new Literal(0, DataTypes.IntegerType)).toAttribute()));
    List<Attribute> buffer = List.copyOf(Scala.list(function.aggBufferAttributes()));
    this.first = new Tracing(size, rows.obstacles()).all(Scala.list(function.initialValues()));
    Heading state = Heading.exact(buffer);
    List<Traced> steps;
    for (Heading last = null; ; ) {
      steps =
          new Tracing(state.and(size).and(input), rows.obstacles())
              .all(Scala.list(function.updateExpressions()));
      if (state.equals(last)) {
        break;
      }
      last = state;
      List<Kind> known = state.kinds();
      List<Traced> next = steps;
      state =
          new Heading(
              buffer,
              IntStream.range(0, buffer.size())
                  .mapToObj(i -> known.get(i).or(next.get(i).kind()))
                  .toList());
    }
    this.update = steps;
    this.result = new Tracing(state.and(size), rows.obstacles()).of(function.evaluateExpression());
  }

  Kind kind() {
    Kind kind =
        function instanceof RankLike
            ? Kind.EXACT
            : addsTotals()
                ? Kind.TOTAL
                : result.kind().isEstimate() ? Kind.ESTIMATED : result.kind();
    return kind.or(filter.kind().deciding());
  }

  /** If so, a group that was not seen is allowed for by those that were. */
  boolean addsTotals() {
    return function instanceof Sum && operands.get(0).kind() == Kind.TOTAL;
  }

  /** Takes rows one at a time. {@code size} is that of their partition. */
  final class Running {
    private final List<Figure> size;
    private final Trace trace;
    private final List<Figure> rivals = new ArrayList<>();
    private List<Figure> state;
    private Premises premises;
    private int rows;

    Running(int size, Trace trace) {
      this.size = List.of(Figure.exactly(size));
      this.trace = trace;
      this.state = Traced.all(first, this.size, trace);
      // Which rows there are may itself have been decided.
      this.premises = trace.estimates().required();
    }

    private boolean isExtreme() {
      return (function instanceof Max || function instanceof Min) && result.kind().isEstimate();
    }

    void add(List<Figure> row) {
      if (result.kind().isEstimate() && ++rows > MOST_ESTIMATES) {
        throw new Abandoned(
            String.format(
                Locale.ROOT,
                "%s is over more than %,d estimated groups; group by coarser keys",
                Obstacles.quote(function),
                MOST_ESTIMATES));
      }
      Figure passes = filter.on(row, trace);
      premises = premises.and(passes.premises());
      if (Objects.equals(passes.value(), true) && isExtreme()) {
        // Only the winner needs to be clear of the others, and not each leader on the way.
        rivals.add(operands.get(0).on(row, trace));
      } else if (Objects.equals(passes.value(), true)) {
        state = Traced.all(update, Rows.joined(Rows.joined(state, size), row), trace);
      }
    }

    Figure result() {
      return (isExtreme()
              ? Comparisons.extreme(rivals, function.dataType(), function instanceof Max, trace)
              : result.on(Rows.joined(state, size), trace))
          .provided(premises);
    }
  }
}
