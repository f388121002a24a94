package dev.plusminus.result;

import java.util.Locale;

/** The spelling of an enum constant in options and results: {@code TWO_STAGE} is "two-stage". */
final class Spelling {
  private Spelling() {}

  static String of(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
