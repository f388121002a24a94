package dev.plusminus.cli;

import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/** Gives a request those of its options that the user set. */
record Chain<R>(R request) {
  <T> Chain<R> with(@Nullable T value, BiFunction<R, T, R> option) {
    return value == null ? this : new Chain<>(option.apply(request, value));
  }
}
