package dev.plusminus.stats;

import java.io.Serializable;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The values of the grouping columns in one row. Each is null, or a String, Boolean, Long, Double
 * or BigDecimal. Keys sort column by column, with null last.
 */
public record GroupKey(List<@Nullable Object> values)
    implements Comparable<GroupKey>, Serializable {
  /** The one key of an estimate without groups. */
  public static final GroupKey ALL = new GroupKey(List.of());

  @Override
  @SuppressWarnings("unchecked") // The values of one column share a comparable class.
  public int compareTo(GroupKey other) {
    for (int i = 0; i < values.size(); i++) {
      Object mine = values.get(i);
      Object theirs = other.values.get(i);
      int order =
          mine == null || theirs == null
              ? Boolean.compare(mine == null, theirs == null)
              : ((Comparable<Object>) mine).compareTo(theirs);
      if (order != 0) {
        return order;
      }
    }
    return 0;
  }
}
