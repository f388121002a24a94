package dev.plusminus.plan.guess;

import dev.plusminus.result.Warning;
import dev.plusminus.source.text.ColumnUse;
import java.math.BigDecimal;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Group keys that a text file holds as numbers, and that were read as they are written. */
final class WrittenKeys {
  private static final Pattern NUMBER = Pattern.compile("-?\\d{1,38}(\\.\\d{1,38})?");

  private WrittenKeys() {}

  /**
   * Whether keys can be shown as numbers, losing nothing of how they were written. Two spellings of
   * one number stay apart, with a warning.
   */
  static boolean areNumbers(List<@Nullable Object> keys, String name, List<Warning> warnings) {
    Map<BigDecimal, String> spellings = new TreeMap<>();
    boolean allNumbers = true;
    for (Object key : keys) {
      if (key instanceof String text) {
        if (!NUMBER.matcher(text).matches()) {
          allNumbers = false;
          continue;
        }
        String other = spellings.computeIfAbsent(new BigDecimal(text), number -> text);
        if (!other.equals(text)) {
          warnings.add(
              new Warning(
                  "similar-keys",
                  String.format(
                      Locale.ROOT,
                      "\"%s\" and \"%s\" in column \"%s\" are two groups, as they are written. If"
                          + " they are one number, use %s.",
                      other,
                      text,
                      name,
                      ColumnUse.schemaOption(name, "DOUBLE"))));
          return false;
        }
      }
    }
    return allNumbers && losesNothing(spellings);
  }

  /**
   * Zeros mean something at the start of a key, and at its end unless all keys are padded alike.
   */
  private static boolean losesNothing(Map<BigDecimal, String> spellings) {
    boolean paddedAlike =
        spellings.keySet().stream().map(BigDecimal::scale).distinct().count() <= 1;
    return spellings.values().stream()
        .noneMatch(
            text -> text.matches("-?0\\d.*") || (!paddedAlike && text.matches(".*\\.\\d+0")));
  }
}
