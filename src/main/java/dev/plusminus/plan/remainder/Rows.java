package dev.plusminus.plan.remainder;

import dev.plusminus.engine.Figure;
import dev.plusminus.engine.Premises;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.GenericInternalRow;
import org.jspecify.annotations.Nullable;

/**
 * What a step gives, as a sample stands.
 *
 * @param open the aggregates whose unseen groups would be among them
 * @param sorted for each row, what it was sorted by; none if they are in no order
 */
public record Rows(List<List<Figure>> rows, Set<Integer> open, List<Ordering.Key> sorted) {
  public Rows(List<List<Figure>> rows, Set<Integer> open) {
    this(rows, open, List.of());
  }

  static List<Figure> joined(List<Figure> left, List<Figure> right) {
    List<Figure> both = new ArrayList<>(left);
    both.addAll(right);
    return both;
  }

  static Premises premisesOf(List<Figure> figures) {
    return figures.stream()
        .flatMap(figure -> figure.leaves().stream())
        .map(Figure::premises)
        .reduce(Premises.NONE, Premises::and);
  }

  static InternalRow valuesOf(List<Figure> figures) {
    return new GenericInternalRow(figures.stream().<@Nullable Object>map(Figure::value).toArray());
  }
}
