package dev.plusminus.source.text;

import java.util.Collection;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * What stands for a missing value.
 *
 * @param number a value that does so however it is written, such as -999 and -999.0; or NaN
 */
record Missing(Set<String> markers, double number) {
  static final Missing USUAL =
      new Missing(
          Set.of("", "NA", "N/A", "n/a", "#N/A", "NULL", "null", "Null", "\\N"), Double.NaN);

  boolean marks(String cell) {
    return markers.contains(cell);
  }

  /** The same without some words, in any letter case. */
  Missing except(Collection<String> values) {
    return new Missing(
        markers.stream()
            .filter(marker -> values.stream().noneMatch(marker::equalsIgnoreCase))
            .collect(Collectors.toUnmodifiableSet()),
        number);
  }
}
