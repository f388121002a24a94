package dev.plusminus.engine;

import static java.util.Objects.requireNonNull;

import dev.plusminus.stats.Interval;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BinaryOperator;
import java.util.stream.Stream;

/**
 * What is known of a request's measures, by their numbers, beyond what a sample shows.
 *
 * @param rowCounts those that count every row
 * @param ranges the values that some can take at all, as a flag is 0 or 1
 * @param hidden for a column under a filter, its usual extremes in all rows; statistics cannot show
 *     a value within them
 * @param fanOut the most rows that the joins make of one
 */
public record ValueFacts(
    Set<Integer> rowCounts,
    Map<Integer, Interval> ranges,
    Map<Integer, Interval> hidden,
    double fanOut,
    List<Joined> joined) {
  public static final ValueFacts NONE = new ValueFacts(Set.of(), Map.of(), Map.of(), 1, List.of());

  /**
   * A column of a joined table, whose extremes are known.
   *
   * @param measure that of the column itself
   * @param users the measures that are computed from it
   * @param largest the greatest size of its values
   * @param smallest the least but for 0, if it is a divisor; otherwise infinite
   */
  public record Joined(int measure, Set<Integer> users, double largest, double smallest) {}

  public ValueFacts withJoins(double most, List<Joined> columns) {
    return new ValueFacts(
        rowCounts,
        ranges,
        hidden,
        Math.max(fanOut, most),
        Stream.concat(joined.stream(), columns.stream()).toList());
  }

  /** Those of an aggregate whose rows are of two kinds, as under a union. */
  public ValueFacts and(ValueFacts other) {
    BinaryOperator<Interval> hull =
        (a, b) -> new Interval(Math.min(a.lower(), b.lower()), Math.max(a.upper(), b.upper()));
    Map<Integer, Interval> both = new HashMap<>(ranges);
    both.keySet().retainAll(other.ranges.keySet());
    both.replaceAll(
        (measure, range) -> hull.apply(range, requireNonNull(other.ranges.get(measure))));
    Map<Integer, Interval> either = new HashMap<>(hidden);
    other.hidden.forEach((measure, range) -> either.merge(measure, range, hull));
    return new ValueFacts(
        Set.of(),
        both,
        either,
        Math.max(fanOut, other.fanOut),
        Stream.concat(joined.stream(), other.joined.stream()).toList());
  }
}
