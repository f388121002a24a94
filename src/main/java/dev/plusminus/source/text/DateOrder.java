package dev.plusminus.source.text;

import java.util.Collections;
import java.util.EnumSet;
import java.util.IntSummaryStatistics;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The order of day, month and year in a date such as 01/02/03. */
public enum DateOrder {
  DMY,
  MDY,
  YMD;

  /** Narrows down the order of one column's dates, cell by cell. */
  public static final class Evidence {
    private final Set<DateOrder> possible = EnumSet.allOf(DateOrder.class);
    private final IntSummaryStatistics yearsIfFirst = new IntSummaryStatistics();
    private final IntSummaryStatistics daysIfLast = new IntSummaryStatistics();
    private boolean sawDate;
    private boolean matters;

    public void add(String cell) {
      Map<DateOrder, WrittenTime> readings = WrittenTime.readings(cell);
      sawDate |= !readings.isEmpty();
      if (!readings.isEmpty() && !WrittenTime.isSelfEvident(cell)) {
        matters = true;
        // A cell that fits no order that is left is an error, which the reader will name.
        if (!Collections.disjoint(possible, readings.keySet())) {
          possible.retainAll(readings.keySet());
        }
        WrittenTime yearFirst = readings.get(YMD);
        if (yearFirst != null) {
          yearsIfFirst.accept(yearFirst.local().getYear());
          daysIfLast.accept(yearFirst.local().getDayOfMonth());
        }
      }
    }

    /** Null if the cells leave it open. A first part that varies more than the last is no year. */
    public @Nullable DateOrder order() {
      Set<DateOrder> left = EnumSet.copyOf(possible);
      if (left.size() > 1 && span(yearsIfFirst) > span(daysIfLast)) {
        left.remove(YMD);
      }
      return left.size() == 1 ? left.iterator().next() : null;
    }

    private static int span(IntSummaryStatistics values) {
      return values.getCount() == 0 ? 0 : values.getMax() - values.getMin();
    }

    /** Whether there is no need to look at more cells. */
    public boolean isEnough() {
      return matters ? order() != null : sawDate;
    }
  }
}
