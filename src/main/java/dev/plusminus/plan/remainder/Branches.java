package dev.plusminus.plan.remainder;

import dev.plusminus.engine.Figure;
import dev.plusminus.engine.Premises;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.IntStream;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.IsNull;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.expressions.Not;
import org.apache.spark.sql.catalyst.expressions.Or;

/**
 * Expressions that choose among their operands. What they give rests on the tests that led to it,
 * and on no others.
 */
final class Branches {
  private Branches() {}

  /** AND, OR and NOT. */
  static Traced logic(Expression call, List<Traced> operands) {
    Evaluation evaluation = Evaluation.ofOperands(call);
    Boolean settling = call instanceof Or;
    return new Traced(
        Kind.DECIDED,
        (row, trace) -> {
          Figure left = operands.get(0).on(row, trace);
          if (call instanceof Not) {
            return Figure.given(evaluation.on(List.of(left)), left.premises());
          }
          Figure right;
          try {
            // Even where the left settles it, a group that was not seen could come to the right.
            right = operands.get(1).on(row, trace);
          } catch (Evaluation.Failed e) {
            if (!settling.equals(left.value())) {
              throw e;
            }
            return left;
          }
          return settling.equals(right.value())
                  && (right.premises().isEmpty() || !settling.equals(left.value()))
              ? right
              : settling.equals(left.value())
                  ? left
                  : Figure.given(
                      evaluation.on(List.of(left, right)), left.premises().and(right.premises()));
        });
  }

  /** IF and CASE, whose operands are tests and values in turn, and perhaps a last value. */
  static Traced cases(Expression call, List<Traced> operands) {
    Kind kind = Kind.EXACT;
    for (int i = 0; i < operands.size(); i++) {
      boolean isValue = i % 2 == 1 || i == operands.size() - 1;
      kind = kind.or(isValue ? operands.get(i).kind() : operands.get(i).kind().deciding());
    }
    boolean hasConstant =
        IntStream.range(0, operands.size())
            .anyMatch(
                i ->
                    (i % 2 == 1 || i == operands.size() - 1)
                        && !operands.get(i).kind().isEstimate()
                        && !isNothing(call.children().apply(i)));
    return new Traced(
        kind == Kind.TOTAL && hasConstant ? Kind.ESTIMATED : kind,
        (row, trace) -> {
          Premises premises = Premises.NONE;
          int at = 0;
          for (; at + 1 < operands.size(); at += 2) {
            Figure test = operands.get(at).on(row, trace);
            premises = premises.and(test.premises());
            if (Objects.equals(test.value(), true)) {
              return operands.get(at + 1).on(row, trace).provided(premises);
            }
          }
          return (at < operands.size() ? operands.get(at).on(row, trace) : Figure.NULL)
              .provided(premises);
        });
  }

  private static boolean isNothing(Expression value) {
    return value instanceof Literal constant
        && (constant.value() == null
            || Arithmetic.termOf(Figure.exactly(constant.value())).value() == 0);
  }

  /**
   * A null that the sample gives may be a number in the table. So the fall-back is shown, but its
   * term stays that of the null.
   */
  static Traced coalesce(List<Traced> operands) {
    return new Traced(
        Traced.kindOf(operands),
        (row, trace) -> {
          Premises premises = Premises.NONE;
          Figure unknown = null;
          Figure chosen = Figure.NULL;
          for (int i = 0; i < operands.size() && chosen.value() == null; i++) {
            chosen = operands.get(i).on(row, trace);
            premises = premises.and(chosen.premises());
            unknown =
                unknown == null && chosen.value() == null && chosen.isEstimate() ? chosen : unknown;
          }
          return new Figure(
              chosen.value(),
              (unknown == null ? chosen : unknown).number(),
              premises,
              chosen.parts());
        });
  }

  static Traced nullTest(Expression test, Traced operand) {
    return new Traced(
        Kind.DECIDED,
        (row, trace) -> {
          Figure figure = operand.on(row, trace);
          // A group that was not seen may be null where those that were seen are not.
          trace.estimates().unseen().relied(test instanceof IsNull ? trace.open() : Set.of());
          return Figure.given(
              (figure.value() == null) == (test instanceof IsNull),
              figure.premises().and(ofBeingNull(figure)));
        });
  }

  /** A number that was seen is sure to be one, but only all its rows show that one is null. */
  static Premises ofBeingNull(Figure figure) {
    return figure.isEstimate() && Double.isNaN(Arithmetic.termOf(figure).value())
        ? Premises.near(Arithmetic.termOf(figure), 0)
        : Premises.NONE;
  }
}
