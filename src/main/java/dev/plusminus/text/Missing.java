package dev.plusminus.text;

import java.io.Serializable;
import java.util.Set;

/**
 * The words that stand for a missing value. An empty cell always does.
 *
 * @param number a value that does so however it is written, such as -999 and -999.0; or NaN
 */
record Missing(Set<String> markers, double number) implements Serializable {
  static final Missing USUAL =
      new Missing(Set.of("NA", "N/A", "n/a", "#N/A", "NULL", "null", "Null", "\\N"), Double.NaN);

  boolean marks(String cell) {
    return cell.isEmpty() || markers.contains(cell);
  }
}
