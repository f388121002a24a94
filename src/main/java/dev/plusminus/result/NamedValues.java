package dev.plusminus.result;

import java.util.AbstractMap;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A row of a result. The rows share their names, so that a million of them fit in a small heap. It
 * cannot be changed.
 */
final class NamedValues extends AbstractMap<String, @Nullable Object> {
  private final List<String> names;
  private final @Nullable Object[] values;

  private NamedValues(List<String> names, @Nullable Object[] values) {
    this.names = names;
    this.values = values;
  }

  static List<Map<String, @Nullable Object>> copyOf(List<Map<String, @Nullable Object>> rows) {
    Map<List<String>, List<String>> shared = new HashMap<>();
    return rows.stream()
        .<Map<String, @Nullable Object>>map(
            row ->
                new NamedValues(
                    shared.computeIfAbsent(List.copyOf(row.keySet()), names -> names),
                    row.values().toArray()))
        .toList();
  }

  @Override
  public @Nullable Object get(Object name) {
    int place = names.indexOf(name);
    return place < 0 ? null : values[place];
  }

  // The inherited views would be kept, one for each row.
  @Override
  public Collection<@Nullable Object> values() {
    return Collections.unmodifiableList(Arrays.asList(values));
  }

  @Override
  public Set<Entry<String, @Nullable Object>> entrySet() {
    Map<String, @Nullable Object> entries = new LinkedHashMap<>();
    names.forEach(name -> entries.put(name, values[entries.size()]));
    return Collections.unmodifiableMap(entries).entrySet();
  }
}
