package dev.plusminus.plan.remainder;

import dev.plusminus.engine.Figure;
import dev.plusminus.plan.scan.Definitions;
import dev.plusminus.spark.Scala;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.BoundReference;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.jspecify.annotations.Nullable;

/** Has Spark evaluate an expression on the driver. */
final class Evaluation {
  private final Expression original;
  private final Expression bound;

  /** The message quotes the expression. */
  static final class Failed extends RuntimeException {
    private static final long serialVersionUID = 1;

    private Failed(String expression) {
      super(expression, null, false, false);
    }
  }

  private Evaluation(Expression original, Expression bound) {
    this.original = original;
    this.bound = bound;
  }

  /** On the values of some columns. */
  static Evaluation ofColumns(Expression expression, List<Attribute> columns) {
    Definitions places = new Definitions(List.of());
    IntStream.range(0, columns.size())
        .forEach(
            i ->
                places.define(
                    columns.get(i), new BoundReference(i, columns.get(i).dataType(), true)));
    return new Evaluation(expression, places.inline(expression));
  }

  /** On the values of its operands. */
  static Evaluation ofOperands(Expression call) {
    List<Expression> operands = Scala.list(call.children());
    return new Evaluation(
        call,
        call.withNewChildren(
            Scala.seq(
                IntStream.range(0, operands.size())
                    .mapToObj(
                        i ->
                            operands.get(i).foldable()
                                ? operands.get(i)
                                : new BoundReference(i, operands.get(i).dataType(), true))
                    .toList())));
  }

  @Nullable Object on(List<Figure> figures) {
    try {
      return InternalRow.copyValue(bound.eval(Rows.valuesOf(figures)));
    } catch (Exception e) {
      // Spark throws checked exceptions without declaring them.
      throw new Failed(Obstacles.quote(original));
    }
  }
}
