package dev.plusminus.engine;

import dev.plusminus.rule.Floor;
import dev.plusminus.rule.Rule;
import dev.plusminus.stats.GroupSample;
import dev.plusminus.stats.GroupTotals;
import dev.plusminus.stats.Interval;
import dev.plusminus.stats.Linear;
import java.util.List;
import java.util.function.ToDoubleBiFunction;

/**
 * How far rows that a sample lacks could move one estimate of a group.
 *
 * @param measures those that the estimate is made from
 * @param ofRow what one more row, with a value in one measure, adds to it
 */
record Influence(
    GroupSample sample,
    ValueFacts facts,
    List<Integer> measures,
    ToDoubleBiFunction<Integer, Double> ofRow) {
  /** Extremes within this many times the size of the sampled values may well be their own tail. */
  private static final double FAR_OUT = 100;

  static Influence of(
      GroupSample sample, ValueFacts facts, List<Integer> measures, Linear estimate) {
    int count = measures.stream().mapToInt(measure -> measure + 1).max().orElse(0);
    return new Influence(
        sample,
        facts,
        measures,
        (measure, value) ->
            estimate.residual().applyAsDouble(GroupTotals.ofRow(count, measure, value)));
  }

  private double ofRowWithin(int measure, Interval range) {
    return Math.max(
        Math.abs(ofRow.applyAsDouble(measure, range.lower())),
        Math.abs(ofRow.applyAsDouble(measure, range.upper())));
  }

  /**
   * If every block of a scope were as unlike the sample as it can be. Infinite if some value has no
   * range.
   */
  double ofAllBlocks(Scope scope) {
    double all = 0;
    for (int measure : measures) {
      Interval range = facts.ranges().get(measure);
      GroupSample.Measured seen = sample.measured(measure);
      // Once many blocks have shown how many rows a measure has in each, the others are taken to
      // have as many.
      double rows =
          seen.blocks() >= Math.min(Floor.LEAST_INFORMATIVE, scope.size())
              ? seen.rows() * scope.size() / seen.blocks()
              : scope.rows() * facts.fanOut();
      double each = ofRowWithin(measure, range == null ? new Interval(-1, 1) : range);
      all += each == 0 ? 0 : range == null ? Double.POSITIVE_INFINITY : rows * each;
    }
    return all;
  }

  /**
   * For one sampled row that joins to the most rows, and to the furthest values. It is 0 where the
   * joins hold no such danger.
   */
  double ofJoinedRow() {
    double most = 0;
    for (int measure : measures) {
      List<ValueFacts.Joined> columns =
          facts.joined().stream().filter(column -> column.users().contains(measure)).toList();
      if (facts.fanOut() > 1 || !columns.isEmpty()) {
        double value = sample.measured(measure).magnitude();
        for (ValueFacts.Joined column : columns) {
          double usual = sample.measured(column.measure()).magnitude();
          value =
              usual == 0
                  ? Math.max(value, column.largest())
                  : value
                      * Math.max(1, Math.max(column.largest() / usual, usual / column.smallest()));
        }
        most =
            Math.max(
                most,
                facts.fanOut()
                    * ofRowWithin(
                        measure,
                        facts.ranges().getOrDefault(measure, new Interval(-value, value))));
      }
    }
    return most;
  }

  /** For one row at extremes that the rows which a filter drops would hide. */
  double ofHiddenRow() {
    double most = 0;
    for (int measure : measures) {
      Interval range = facts.hidden().get(measure);
      if (range != null && Rule.reach(0, range) > FAR_OUT * sample.measured(measure).magnitude()) {
        most = Math.max(most, ofRowWithin(measure, range));
      }
    }
    return most;
  }
}
