package dev.plusminus.plan.remainder;

import dev.plusminus.engine.Figure;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.apache.spark.sql.catalyst.expressions.Expression;

/** Sorts rows into those with equal keys, which must not be estimates. */
final class Partitioning {
  private final List<Traced> keys;
  private final Comparator<List<Figure>> order;

  Partitioning(List<? extends Expression> keys, Tracing tracing) {
    this.keys =
        keys.stream()
            .map(
                key -> {
                  Traced traced = tracing.of(key);
                  return traced.kind().isEstimate()
                      ? tracing.refuse(
                          "rows are matched or grouped by "
                              + Obstacles.quote(key)
                              + ", which is an estimate; compare it with a threshold instead")
                      : traced;
                })
            .toList();
    this.order = Ordering.byValues(keys.stream().map(Expression::dataType).toList());
  }

  Kind kind() {
    return Traced.kindOf(keys);
  }

  /** The answer rests on it. */
  List<Figure> keyOf(List<Figure> row, Trace trace) {
    List<Figure> key = Traced.all(keys, row, trace);
    trace.estimates().require(Rows.premisesOf(key));
    return key;
  }

  Map<List<Figure>, List<List<Figure>>> of(List<List<Figure>> rows, Trace trace) {
    Map<List<Figure>, List<List<Figure>>> parts = new TreeMap<>(order);
    rows.forEach(
        row -> parts.computeIfAbsent(keyOf(row, trace), any -> new ArrayList<>()).add(row));
    return parts;
  }
}
