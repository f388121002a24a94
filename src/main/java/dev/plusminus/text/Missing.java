package dev.plusminus.text;

import java.io.Serializable;
import java.util.Set;

/** The words that stand for a missing value. An empty cell always does. */
record Missing(Set<String> markers) implements Serializable {
  static final Missing USUAL =
      new Missing(Set.of("NA", "N/A", "n/a", "#N/A", "NULL", "null", "Null", "\\N"));

  boolean marks(String cell) {
    return cell.isEmpty() || markers.contains(cell);
  }
}
