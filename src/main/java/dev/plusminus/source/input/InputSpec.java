package dev.plusminus.source.input;

import static java.util.Objects.requireNonNull;

import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;

/** An input as the user named it: a path, a catalog table, or a source that has only options. */
public record InputSpec(
    @Nullable String path,
    @Nullable String table,
    @Nullable String format,
    Map<String, String> options) {
  /** Options are equal whatever the letter case of their keys, which their own hash would heed. */
  @Override
  public int hashCode() {
    return Objects.hash(path, table, format);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof InputSpec spec
        && Objects.equals(path, spec.path)
        && Objects.equals(table, spec.table)
        && Objects.equals(format, spec.format)
        && options.equals(spec.options);
  }

  public InputSpec option(String key, String value) {
    Map<String, String> more = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    more.putAll(options);
    more.put(key, value);
    return new InputSpec(path, table, format, more);
  }

  public Input open(SparkSession spark) {
    if (path != null) {
      return Inputs.path(spark, path, format, options);
    }
    return table != null
        ? Inputs.table(spark, table, options)
        : Inputs.source(spark, requireNonNull(format), options);
  }

  /** Whether the types of the columns are the user's or a catalog's word. */
  public boolean statesTypes() {
    return path == null || options.containsKey("schema");
  }

  /** The path and options, among which secrets may be. */
  public Map<String, String> texts() {
    Map<String, String> texts = new HashMap<>(options);
    texts.put("", Objects.requireNonNullElse(path, ""));
    return texts;
  }

  /** Without the options, which may be secret. */
  @Override
  public String toString() {
    return "an input";
  }
}
