package dev.plusminus.cli;

import dev.plusminus.Request;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/** Gives a request those of its options that the user set. */
record Chain(Request request) {
  <T> Chain with(@Nullable T value, BiFunction<Request, T, Request> option) {
    return value == null ? this : new Chain(option.apply(request, value));
  }
}
