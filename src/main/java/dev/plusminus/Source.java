package dev.plusminus;

import static java.util.Objects.requireNonNull;

import dev.plusminus.result.BadInputException;
import dev.plusminus.source.input.InputSpec;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * An input for plusminus to open itself. Unlike Spark's readers it works out how text files were
 * saved, and never turns a bad cell into a null. Immutable.
 */
public final class Source {
  final InputSpec spec;

  private Source(InputSpec spec) {
    this.spec = spec;
  }

  /** A file, a folder or a glob on any Hadoop file system. Its format is guessed unless given. */
  public static Source path(String path) {
    if (path.isBlank()) {
      throw new BadInputException("--input is empty. Name a file, a folder or a glob.");
    }
    return new Source(new InputSpec(path, null, null, Map.of()));
  }

  /** A table or view in the session's catalog. */
  public static Source table(String name) {
    return new Source(new InputSpec(null, requireNonNull(name), null, Map.of()));
  }

  /** A Spark source that has options and no path, such as {@code jdbc}. */
  public static Source of(String format) {
    return new Source(new InputSpec(null, null, requireNonNull(format), Map.of()));
  }

  /** Names the format of a path, as Spark does. */
  public Source format(String name) {
    if (spec.table() != null) {
      throw new BadInputException("--table has its own format. Leave out --format.");
    }
    return new Source(new InputSpec(spec.path(), null, requireNonNull(name), spec.options()));
  }

  /**
   * Adds a reader option. Passwords, keys and tokens among them never reach a message or a result.
   */
  public Source option(String key, String value) {
    return new Source(spec.option(key, value));
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Source source && spec.equals(source.spec);
  }

  @Override
  public int hashCode() {
    return spec.hashCode();
  }
}
