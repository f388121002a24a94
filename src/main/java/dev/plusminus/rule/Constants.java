package dev.plusminus.rule;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** The constants that were given to a rule. Immutable. */
public final class Constants {
  public static final Constants NONE = new Constants(Map.of());

  private final Map<Constant<?>, Object> values;

  private Constants(Map<Constant<?>, Object> values) {
    this.values = values;
  }

  public <T> Constants with(Constant<T> constant, T value) {
    constant.check(value);
    Map<Constant<?>, Object> more = new LinkedHashMap<>(values);
    more.put(constant, value);
    return new Constants(more);
  }

  @SuppressWarnings("unchecked") // with() pairs each constant with a value of its own type.
  public <T> Optional<T> find(Constant<T> constant) {
    return Optional.ofNullable((T) values.get(constant));
  }

  public <T> T get(Constant<T> constant, T otherwise) {
    return find(constant).orElse(otherwise);
  }

  public boolean has(Constant<?> constant) {
    return values.containsKey(constant);
  }

  Set<Constant<?>> given() {
    return values.keySet();
  }
}
