package dev.plusminus.execution;

import dev.plusminus.result.Status;
import org.jspecify.annotations.Nullable;

/**
 * One value as Spark stores it, with its interval. That of a key, or of an exact value, is the
 * value itself.
 */
record Value(
    @Nullable Object estimate, @Nullable Object lower, @Nullable Object upper, Status status) {
  static Value exactly(@Nullable Object value) {
    return new Value(value, value, value, Status.EXACT);
  }
}
