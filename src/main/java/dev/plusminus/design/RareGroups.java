package dev.plusminus.design;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * The groups that metadata shows in only a few blocks: as a partition, or as the least or greatest
 * key of a page. A sample of the whole table would miss them, or would have to be huge.
 */
final class RareGroups {
  /** A key in more of the blocks than this gets enough draws anyway. */
  private static final double RARE = 0.12;

  /** A key in at most this many blocks has them all read. */
  private static final int FEW = 64;

  private static final int MOST_STRATA = 1000;

  private final BlockStatistics zones;
  private final List<IntFunction<KeySpan>> keys;
  private final Map<Shown, Long> rare;

  /** A value of one key column; or, where {@code column} is −1, of all of them. */
  private record Shown(int column, @Nullable Object value) {}

  /** {@code keys} gives each grouping column's span in a zone. */
  RareGroups(BlockStatistics zones, List<IntFunction<KeySpan>> keys) {
    this.zones = zones;
    this.keys = keys;
    Map<Shown, Long> blocks = new LinkedHashMap<>();
    for (int zone = 0; zone < zones.count() && !keys.isEmpty(); zone++) {
      for (Shown shown : shownIn(zone)) {
        blocks.merge(shown, zones.end(zone) - zones.start(zone), Long::sum);
      }
    }
    blocks.values().removeIf(count -> count >= RARE * zones.blocks());
    long most =
        blocks.values().stream()
            .filter(count -> count > FEW)
            .sorted()
            .skip(MOST_STRATA)
            .findFirst()
            .orElse(Long.MAX_VALUE);
    blocks.values().removeIf(count -> count >= most);
    this.rare = blocks;
  }

  List<KeySpan> spansIn(int zone) {
    return keys.stream().map(column -> column.apply(zone)).toList();
  }

  private List<Shown> shownIn(int zone) {
    List<Shown> shown = new ArrayList<>();
    boolean constant = keys.size() > 1;
    for (int column = 0; column < keys.size(); column++) {
      List<@Nullable Object> values = keys.get(column).apply(zone).shown();
      constant &= values.size() == 1;
      for (Object value : values) {
        shown.add(new Shown(column, value));
      }
    }
    if (constant) {
      shown.add(new Shown(-1, List.copyOf(shown)));
    }
    return shown;
  }

  /** The rarest key that a zone shows, which names its stratum; null if it shows no rare one. */
  @Nullable Object rarestIn(int zone) {
    return rare.isEmpty()
        ? null
        : shownIn(zone).stream()
            .filter(rare::containsKey)
            .min(Comparator.comparingLong(shown -> requireNonNull(rare.get(shown))))
            .orElse(null);
  }

  /**
   * The zones to read whole: those of the rarest keys, and those where a run of a rare key begins
   * or ends. There its first or last rows may hide between other keys.
   */
  BitSet readWhole() {
    BitSet whole = new BitSet();
    Object before = null;
    for (int zone = 0; zone < zones.count() && !rare.isEmpty(); zone++) {
      Object key = rarestIn(zone);
      if (key != null && requireNonNull(rare.get(key)) <= FEW) {
        whole.set(zone);
      }
      if (zone > 0 && !Objects.equals(key, before)) {
        // Only beside blocks that hold nothing else is the key known to be stored together.
        if (before != null && isOfOneKey(zone - 1) && !isOfOneKey(zone)) {
          whole.set(zone);
        }
        if (key != null && isOfOneKey(zone) && !isOfOneKey(zone - 1)) {
          whole.set(zone - 1);
        }
      }
      before = key;
    }
    return whole;
  }

  private boolean isOfOneKey(int zone) {
    return keys.stream()
        .anyMatch(
            column -> {
              List<@Nullable Object> shown = column.apply(zone).shown();
              return shown.size() == 1
                  && rare.containsKey(new Shown(keys.indexOf(column), shown.get(0)));
            });
  }
}
