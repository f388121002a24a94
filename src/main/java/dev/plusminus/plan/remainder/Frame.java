package dev.plusminus.plan.remainder;

import dev.plusminus.plan.scan.Expressions;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.SortOrder;
import org.apache.spark.sql.catalyst.expressions.SpecialFrameBoundary;
import org.apache.spark.sql.catalyst.expressions.SpecifiedWindowFrame;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.DayTimeIntervalType;
import org.apache.spark.sql.types.NumericType;
import org.jspecify.annotations.Nullable;

/** The rows of a sorted partition that a window function takes for each one. */
record Frame(
    boolean byRows, Optional<BigDecimal> lower, Optional<BigDecimal> upper, boolean ascending) {
  private static final BigDecimal MICROS_A_DAY = BigDecimal.valueOf(86_400_000_000L);

  /** Empty for a range of times, or of estimates. A bound that is empty is no bound. */
  static Optional<Frame> of(SpecifiedWindowFrame frame, List<SortOrder> order, Kind kind) {
    boolean byRows = frame.frameType().sql().equals("ROWS");
    List<Optional<BigDecimal>> bounds = new ArrayList<>();
    for (Expression bound : List.of(frame.lower(), frame.upper())) {
      if (bound instanceof SpecialFrameBoundary) {
        bounds.add(Optional.of(BigDecimal.ZERO).filter(any -> bound.sql().equals("CURRENT ROW")));
        continue;
      }
      DataType key = byRows ? DataTypes.IntegerType : order.get(0).dataType();
      boolean inDays =
          key.equals(DataTypes.DateType)
              && bound.dataType() instanceof DayTimeIntervalType type
              && type.endField() == 0;
      if (!(byRows || kind == Kind.EXACT)
          || !(inDays || (bound.dataType() instanceof NumericType && !Comparisons.floats(key)))) {
        return Optional.empty();
      }
      bounds.add(
          Optional.of(number(bound.eval(null)).divide(inDays ? MICROS_A_DAY : BigDecimal.ONE)));
    }
    return Optional.of(
        new Frame(
            byRows, bounds.get(0), bounds.get(1), order.isEmpty() || order.get(0).isAscending()));
  }

  private static BigDecimal number(@Nullable Object stored) {
    return new BigDecimal(String.valueOf(Expressions.plain(stored)));
  }

  /** Whether its rows are found by counting, so that one more row would shift it. */
  boolean counts() {
    return byRows
        && Stream.of(lower, upper)
            .flatMap(Optional::stream)
            .anyMatch(offset -> offset.signum() != 0);
  }

  boolean isWhole() {
    return lower.isEmpty() && upper.isEmpty();
  }

  /** The first row of a row's frame, searched for from that of the row before. */
  int from(List<Ordering.Key> sorted, int row, int last) {
    int from = last;
    while (lower.isPresent()
        && from < sorted.size()
        && beyond(sorted, row, from, lower.get()) < 0) {
      from++;
    }
    return from;
  }

  /** The row after its last, likewise. */
  int to(List<Ordering.Key> sorted, int row, int last) {
    int to = last;
    while (to < sorted.size() && (upper.isEmpty() || beyond(sorted, row, to, upper.get()) <= 0)) {
      to++;
    }
    return to;
  }

  /** The side of a row's bound on which another row lies. */
  private int beyond(List<Ordering.Key> sorted, int row, int other, BigDecimal offset) {
    if (byRows) {
      return BigDecimal.valueOf(other - row).compareTo(offset);
    }
    Ordering.Key own = sorted.get(row);
    Ordering.Key theirs = sorted.get(other);
    if (offset.signum() == 0 || own.values().isNullAt(0) || theirs.values().isNullAt(0)) {
      return own.ordering().compare(theirs, own);
    }
    BigDecimal gap =
        number(theirs.figures().get(0).value()).subtract(number(own.figures().get(0).value()));
    return (ascending ? gap : gap.negate()).compareTo(offset);
  }
}
