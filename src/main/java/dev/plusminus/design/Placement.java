package dev.plusminus.design;

import static java.util.Objects.requireNonNull;

import dev.plusminus.stats.GroupKey;
import java.util.List;
import java.util.Map;
import java.util.function.BiPredicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Where the rows of an aggregate lie in one table. The table's {@link Region}s describe the keys of
 * all its aggregates, and the filters that only some have.
 *
 * @param keys for each key of the aggregate, its place among those of a region; −1 for a constant
 * @param constants the values of those, by their places in the aggregate's key
 * @param tests the places of the filters that its rows must pass
 */
public record Placement(
    int table, List<Integer> keys, Map<Integer, KeySpan> constants, List<Integer> tests) {
  /** That of a table's only aggregate. */
  public static Placement plain(int keys) {
    return new Placement(0, IntStream.range(0, keys).boxed().toList(), Map.of(), List.of());
  }

  /** Whether any of its rows could be there. */
  public boolean reaches(Region region) {
    return region.table() == table
        && tests.stream().allMatch(test -> region.keys().get(test).mayHold(true));
  }

  /** Whether a group could have rows there. */
  public boolean mayHold(Region region, GroupKey key) {
    return holds(region, key, KeySpan::mayHold);
  }

  /** The same, taking statistics that prove nothing at their word. */
  public boolean seemsToHold(Region region, GroupKey key) {
    return holds(region, key, KeySpan::seemsToHold);
  }

  private boolean holds(Region region, GroupKey key, BiPredicate<KeySpan, @Nullable Object> test) {
    boolean holds = reaches(region);
    for (int i = 0; i < keys.size() && holds; i++) {
      holds = test.test(span(region, i), key.values().get(i));
    }
    return holds;
  }

  private KeySpan span(Region region, int key) {
    return keys.get(key) < 0
        ? requireNonNull(constants.get(key))
        : region.keys().get(keys.get(key));
  }

  /** Whether its groups are stored together there. */
  public boolean isAtHome(Region region) {
    return region.isHome()
        && reaches(region)
        && keys.stream().anyMatch(place -> place >= 0 && region.keys().get(place).isOneValue());
  }

  /** Whether all its rows there are sure to have one key. */
  public boolean hasOneGroupIn(Region region) {
    return IntStream.range(0, keys.size()).allMatch(key -> span(region, key).isConstant());
  }
}
