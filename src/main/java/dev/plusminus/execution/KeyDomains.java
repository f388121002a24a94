package dev.plusminus.execution;

import dev.plusminus.design.KeySpan;
import dev.plusminus.plan.sql.WitnessQuery;
import dev.plusminus.source.BlockSource;
import dev.plusminus.spark.Jobs;
import dev.plusminus.stats.GroupKey;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Lists the keys that a zone could hold, from partitions, statistics and dictionaries. */
final class KeyDomains {
  /** Each must be found, or else every zone that could hold it be read. */
  private static final int MOST_KEYS = 4096;

  private final WitnessQuery query;
  private final BlockSource<?> source;
  private final Jobs jobs;
  private final List<IntFunction<KeySpan>> spans;
  private final Map<List<String>, List<Optional<Set<Object>>>> dictionaries = new HashMap<>();
  private final Map<List<Object>, Optional<Set<@Nullable Object>>> images = new HashMap<>();
  private final Map<List<Set<@Nullable Object>>, Optional<List<GroupKey>>> products =
      new HashMap<>();

  KeyDomains(WitnessQuery query, BlockSource<?> source, Jobs jobs) {
    this.query = query;
    this.source = source;
    this.jobs = jobs;
    this.spans = query.use().spans(source);
  }

  /** What statistics say of each key. */
  List<KeySpan> spansIn(int zone) {
    return spans.subList(0, query.keyTypes().size()).stream().map(key -> key.apply(zone)).toList();
  }

  /** Empty if they are not known, or too many. Zones with the same keys get the same list. */
  Optional<List<GroupKey>> of(int zone) {
    List<Set<@Nullable Object>> each = new ArrayList<>();
    for (int key = 0; key < query.keyTypes().size(); key++) {
      Optional<Set<@Nullable Object>> values = valuesOf(key, zone);
      if (values.isEmpty()) {
        return Optional.empty();
      }
      each.add(values.get());
    }
    return products.computeIfAbsent(each, KeyDomains::product);
  }

  private static Optional<List<GroupKey>> product(List<Set<@Nullable Object>> each) {
    if (each.stream().mapToDouble(Set::size).reduce(1, (one, other) -> one * other) > MOST_KEYS) {
      return Optional.empty();
    }
    List<List<@Nullable Object>> keys = List.of(List.of());
    for (Set<@Nullable Object> values : each) {
      keys =
          keys.stream()
              .<List<@Nullable Object>>flatMap(
                  key ->
                      values.stream()
                          .map(
                              value ->
                                  Stream.<@Nullable Object>concat(key.stream(), Stream.of(value))
                                      .toList()))
              .toList();
    }
    return Optional.of(keys.stream().map(GroupKey::new).toList());
  }

  private Optional<Set<@Nullable Object>> valuesOf(int key, int zone) {
    KeySpan span = spans.get(key).apply(zone);
    boolean isListed = span.isProven() && (span.isOneValue() || span.low() instanceof Boolean);
    WitnessQuery.Source column = query.sources().get(key).orElse(null);
    KeySpan stored = column == null ? KeySpan.UNKNOWN : spans.get(column.span()).apply(zone);
    if (column != null && stored.isProven() && (!isListed || stored.isOneValue())) {
      Optional<Set<Object>> listed =
          stored.isOneValue() || stored.low() instanceof Boolean
              ? Optional.empty()
              : dictionaries
                  .computeIfAbsent(column.path(), path -> source.storedValues(path, jobs))
                  .get(source.index().numberOfFile(source.index().statistics().start(zone)));
      // A file's list serves all its zones, so the ends of theirs are not part of what is
      // remembered.
      Optional<Set<@Nullable Object>> image =
          images.computeIfAbsent(
              List.of(
                  key,
                  listed.<Object>map(values -> List.of(values, stored.hasNull())).orElse(stored)),
              any ->
                  listed
                      .map(values -> withNull(values.stream(), stored))
                      .or(() -> between(stored))
                      .flatMap(values -> imageOf(values, column)));
      if (image.isPresent()) {
        return image;
      }
    }
    return between(span);
  }

  private static Optional<Set<@Nullable Object>> imageOf(
      Set<@Nullable Object> values, WitnessQuery.Source column) {
    try {
      Set<@Nullable Object> keys = new HashSet<>();
      values.forEach(value -> keys.addAll(column.keys().apply(value)));
      return Optional.of(keys);
    } catch (Exception e) {
      // It may fail on a value whose rows another filter drops.
      return Optional.empty();
    }
  }

  private static Optional<Set<@Nullable Object>> between(KeySpan span) {
    if (!span.isProven()) {
      return Optional.empty();
    }
    if (span.isOneValue() || span.low() instanceof Boolean) {
      return Optional.of(new HashSet<>(span.shown()));
    }
    return span.low() instanceof Long low
            && span.high() instanceof Long high
            && (double) high - low < MOST_KEYS / 4.0
            && Math.abs((double) low) < 0x1p52
        ? Optional.of(withNull(LongStream.rangeClosed(low, high).boxed(), span))
        : Optional.empty();
  }

  private static Set<@Nullable Object> withNull(Stream<?> values, KeySpan span) {
    Set<@Nullable Object> all = new HashSet<>(values.toList());
    if (span.hasNull()) {
      all.add(null);
    }
    return all;
  }
}
