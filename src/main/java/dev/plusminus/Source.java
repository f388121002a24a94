package dev.plusminus;

import static java.util.Objects.requireNonNull;

import dev.plusminus.input.Input;
import dev.plusminus.input.Inputs;
import dev.plusminus.result.BadInputException;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;

/**
 * An input for plusminus to open itself. Unlike Spark's readers it works out how text files were
 * saved, and never turns a bad cell into a null. Immutable.
 */
public final class Source {
  private final @Nullable String path;
  private final @Nullable String table;
  private final @Nullable String format;
  private final Map<String, String> options;

  private Source(
      @Nullable String path,
      @Nullable String table,
      @Nullable String format,
      Map<String, String> options) {
    this.path = path;
    this.table = table;
    this.format = format;
    this.options = options;
  }

  /** A file, a folder or a glob on any Hadoop file system. Its format is guessed unless given. */
  public static Source path(String path) {
    if (path.isBlank()) {
      throw new BadInputException("--input is empty. Name a file, a folder or a glob.");
    }
    return new Source(path, null, null, Map.of());
  }

  /** A table or view in the session's catalog. */
  public static Source table(String name) {
    return new Source(null, requireNonNull(name), null, Map.of());
  }

  /** A Spark source that has options and no path, such as {@code jdbc}. */
  public static Source of(String format) {
    return new Source(null, null, requireNonNull(format), Map.of());
  }

  /** Names the format of a path, as Spark does. */
  public Source format(String name) {
    if (table != null) {
      throw new BadInputException("--table has its own format. Leave out --format.");
    }
    return new Source(path, null, requireNonNull(name), options);
  }

  /**
   * Adds a reader option. Passwords, keys and tokens among them never reach a message or a result.
   */
  public Source option(String key, String value) {
    Map<String, String> more = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    more.putAll(options);
    more.put(key, value);
    return new Source(path, table, format, more);
  }

  Input open(SparkSession spark) {
    if (path != null) {
      return Inputs.path(spark, path, format, options);
    }
    return table != null
        ? Inputs.table(spark, table, options)
        : Inputs.source(spark, requireNonNull(format), options);
  }

  /** Whether the types of the columns are the user's or a catalog's word. */
  boolean statesTypes() {
    return path == null || options.containsKey("schema");
  }

  /** The path and options, among which secrets may be. */
  Map<String, String> texts() {
    Map<String, String> texts = new HashMap<>(options);
    texts.put("", Objects.requireNonNullElse(path, ""));
    return texts;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Source source
        && Objects.equals(path, source.path)
        && Objects.equals(table, source.table)
        && Objects.equals(format, source.format)
        && options.equals(source.options);
  }

  @Override
  public int hashCode() {
    return Objects.hash(path, table, format);
  }
}
