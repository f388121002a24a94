package dev.plusminus.plan.remainder;

import dev.plusminus.engine.Figure;
import dev.plusminus.engine.Premises;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.BinaryComparison;
import org.apache.spark.sql.catalyst.expressions.EqualNullSafe;
import org.apache.spark.sql.catalyst.expressions.GreaterThan;
import org.apache.spark.sql.catalyst.expressions.GreaterThanOrEqual;
import org.apache.spark.sql.catalyst.expressions.LessThan;
import org.apache.spark.sql.catalyst.expressions.LessThanOrEqual;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DoubleType;
import org.apache.spark.sql.types.FloatType;

/**
 * Comparisons of estimates. Spark's outcome on the estimates stands once their intervals bear it
 * out.
 */
final class Comparisons {
  private static final Set<Integer> SIDES = Set.of(-1, 0, 1);

  private Comparisons() {}

  static boolean floats(DataType type) {
    return type instanceof DoubleType || type instanceof FloatType;
  }

  static Traced of(BinaryComparison test, List<Traced> operands, Tracing.Bearing bearing) {
    Set<Integer> trueOn =
        test instanceof LessThan
            ? Set.of(-1)
            : test instanceof LessThanOrEqual
                ? Set.of(-1, 0)
                : test instanceof GreaterThan
                    ? Set.of(1)
                    : test instanceof GreaterThanOrEqual ? Set.of(0, 1) : Set.of(0);
    Set<Integer> keeping =
        SIDES.stream()
            .filter(
                side ->
                    bearing == Tracing.Bearing.UNKNOWN
                        || trueOn.contains(side) == (bearing == Tracing.Bearing.KEEPS))
            .collect(Collectors.toSet());
    Evaluation evaluation = Evaluation.ofOperands(test);
    boolean floats = floats(test.left().dataType());
    return new Traced(
        Kind.DECIDED,
        (row, trace) -> {
          List<Figure> both = Traced.all(operands, row, trace);
          Figure outcome = Figure.given(evaluation.on(both), Rows.premisesOf(both));
          Figure left = both.get(0);
          Figure right = both.get(1);
          if (both.stream()
              .anyMatch(
                  side ->
                      !side.isEstimate() && !Double.isFinite(Arithmetic.termOf(side).value()))) {
            return outcome.provided(
                test instanceof EqualNullSafe
                    ? Branches.ofBeingNull(left).and(Branches.ofBeingNull(right))
                    : Premises.NONE);
          }
          if (left.number() == null && right.number() == null) {
            return outcome;
          }
          trace
              .estimates()
              .unseen()
              .compared(trace.open(), Arithmetic.termOf(left), Arithmetic.termOf(right), keeping);
          boolean turns = !left.isEstimate() && right.isEstimate();
          Figure first = turns ? right : left;
          boolean nullIsBelow =
              !(test instanceof EqualNullSafe)
                  && !keeping.contains(turns ? 1 : -1)
                  && (first.value() == null
                      || Arithmetic.termOf(Figure.exactly(first.value())).value() <= 0);
          return outcome.provided(
              trace
                  .estimates()
                  .decisions()
                  .apart(
                      Arithmetic.termOf(first),
                      Arithmetic.termOf(turns ? left : right),
                      floats,
                      nullIsBelow));
        });
  }

  /** The greatest or the least of some numbers, which must be clear of each other one. */
  static Figure extreme(List<Figure> numbers, DataType type, boolean greatest, Trace trace) {
    Comparator<Figure> order = Ordering.byValue(type);
    List<Figure> present = numbers.stream().filter(number -> number.value() != null).toList();
    Figure winner = present.stream().max(greatest ? order : order.reversed()).orElse(Figure.NULL);
    Premises premises = Rows.premisesOf(numbers);
    for (Figure other : numbers) {
      boolean isRival =
          other.value() != null
              && (winner.isEstimate() || other.isEstimate())
              && !Arithmetic.termOf(other).equals(Arithmetic.termOf(winner))
              && Stream.of(other, winner)
                  .allMatch(
                      one -> one.isEstimate() || Double.isFinite(Arithmetic.termOf(one).value()));
      premises =
          premises.and(
              isRival
                  ? trace
                      .estimates()
                      .decisions()
                      .apart(Arithmetic.termOf(other), Arithmetic.termOf(winner), false, false)
                  : Branches.ofBeingNull(other));
    }
    return winner.provided(premises);
  }
}
