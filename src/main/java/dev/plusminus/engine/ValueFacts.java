package dev.plusminus.engine;

import dev.plusminus.stats.Interval;
import java.util.List;
import java.util.Map;
import java.util.Set;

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
    return new ValueFacts(rowCounts, ranges, hidden, most, columns);
  }
}
