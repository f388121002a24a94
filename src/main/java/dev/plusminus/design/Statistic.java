package dev.plusminus.design;

import java.util.Optional;

/** A figure from a table's metadata, whose type says how far it can be relied on. */
public sealed interface Statistic<T> {
  /** The figure itself. */
  record Exact<T>(T value) implements Statistic<T> {}

  /** A count that is not passed, or a range that is not left. */
  record Bound<T>(T value) implements Statistic<T> {}

  /** Nothing is known. */
  record Absent<T>() implements Statistic<T> {}

  /** An exact figure is its own bound. */
  default Optional<T> bound() {
    return this instanceof Exact<T> exact
        ? Optional.of(exact.value())
        : this instanceof Bound<T> bound ? Optional.of(bound.value()) : Optional.empty();
  }
}
