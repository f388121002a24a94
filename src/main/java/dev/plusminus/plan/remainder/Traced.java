package dev.plusminus.plan.remainder;

import dev.plusminus.engine.Figure;
import java.util.List;
import java.util.Objects;
import java.util.function.BiFunction;

/** An expression of a step's rows, which gives its value together with what that rests on. */
record Traced(Kind kind, BiFunction<List<Figure>, Trace, Figure> evaluation) {
  Figure on(List<Figure> row, Trace trace) {
    return evaluation.apply(row, trace);
  }

  /** Whether a row is kept. The answer rests on that either way. */
  boolean passes(List<Figure> row, Trace trace) {
    Figure outcome = on(row, trace);
    trace.estimates().require(outcome.premises());
    return Objects.equals(outcome.value(), true);
  }

  static List<Figure> all(List<Traced> expressions, List<Figure> row, Trace trace) {
    return expressions.stream().map(expression -> expression.on(row, trace)).toList();
  }

  static Kind kindOf(List<Traced> expressions) {
    return expressions.stream().map(Traced::kind).reduce(Kind.EXACT, Kind::or);
  }
}
