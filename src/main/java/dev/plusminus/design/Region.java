package dev.plusminus.design;

import dev.plusminus.stats.GroupKey;
import java.util.List;
import java.util.function.BiPredicate;
import org.jspecify.annotations.Nullable;

/**
 * Zones whose statistics say the same of their keys. Each is sampled as a table of its own.
 *
 * @param zones rising
 * @param keys what they hold of each key
 * @param isHome whether some key has one value in all of them, so that its groups are stored
 *     together here
 * @param isCounted whether all their rows count, and belong to one group, so that metadata has its
 *     count
 */
@SuppressWarnings("ArrayRecordComponent") // One entry for each zone.
public record Region(
    int[] zones, long blocks, List<KeySpan> keys, boolean isHome, boolean isCounted) {
  /** Whether a group could have rows here. */
  public boolean mayHold(GroupKey key) {
    return holds(key, KeySpan::mayHold);
  }

  /** The same, taking statistics that prove nothing at their word. */
  public boolean seemsToHold(GroupKey key) {
    return holds(key, KeySpan::seemsToHold);
  }

  private boolean holds(GroupKey key, BiPredicate<KeySpan, @Nullable Object> test) {
    for (int i = 0; i < keys.size(); i++) {
      if (!test.test(keys.get(i), key.values().get(i))) {
        return false;
      }
    }
    return true;
  }

  /** Whether a group here is sure to be that of every row. */
  public boolean isOfOneGroup() {
    return keys.stream().allMatch(KeySpan::isConstant);
  }
}
