package dev.plusminus.stats;

import dev.plusminus.result.BadInputException;
import java.io.Serializable;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The values of the grouping columns in one row. Each is null, or a String, Boolean, Long, Double
 * or BigDecimal. Keys sort column by column, with null last.
 *
 * @param aggregate the number of its GROUP BY, among those of a query that are sampled
 */
public record GroupKey(int aggregate, List<@Nullable Object> values)
    implements Comparable<GroupKey>, Serializable {
  /** The one key of an estimate without groups. */
  public static final GroupKey ALL = new GroupKey(List.of());

  private static final int MOST_GROUPS = 20_000;

  public GroupKey(List<@Nullable Object> values) {
    this(0, values);
  }

  /** The same values as a key of another aggregate. */
  public GroupKey of(int other) {
    return new GroupKey(other, values);
  }

  boolean isAll() {
    return aggregate == 0 && values.isEmpty();
  }

  /**
   * Whatever collects keys calls this as it grows, so that too many are refused before they fill
   * the heap.
   */
  public static void checkCount(int seen) {
    if (seen > MOST_GROUPS) {
      throw new BadInputException(
          "--group-by gives more than %,d groups, which is the limit. Group by coarser columns, or"
              + " use Spark's own groupBy.",
          MOST_GROUPS);
    }
  }

  @Override
  @SuppressWarnings("unchecked") // The values of one column share a comparable class.
  public int compareTo(GroupKey other) {
    if (aggregate != other.aggregate) {
      return aggregate - other.aggregate;
    }
    if (values.size() != other.values.size()) {
      return values.size() - other.values.size();
    }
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
