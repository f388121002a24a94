package dev.plusminus.result;

import java.io.IOException;
import java.io.Writer;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What one request gave. {@code toString} is the text that the command line prints. */
public sealed interface Result permits Estimate, QueryResult, Audit, Failure {
  /** The version of the JSON form that this release writes. */
  int SCHEMA_VERSION = 1;

  /**
   * Names the request.
   *
   * @return its name, if it was given one
   */
  @Nullable String name();

  /**
   * Lists what to know before relying on the result.
   *
   * @return the warnings
   */
  default List<Warning> warnings() {
    return List.of();
  }

  /**
   * Writes the result for programs.
   *
   * @return one line of JSON
   */
  default String toJson() {
    return Json.write(this);
  }

  /**
   * Writes the same without holding all of it in memory.
   *
   * @param out where to write; it is left open
   * @throws IOException if that fails
   */
  default void writeJson(Writer out) throws IOException {
    Json.write(this, out);
  }

  /**
   * Writes the result for a notebook or a page.
   *
   * @return a fragment of HTML that carries its own style and plots, and has no script
   */
  String toHtml();
}
