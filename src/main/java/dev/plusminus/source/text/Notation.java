package dev.plusminus.source.text;

import java.util.Locale;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A way of writing numbers. Spaces and apostrophes may group thousands in any of them. */
enum Notation {
  /** 1,234.5 */
  POINT,
  /** 1.234,5 */
  COMMA,
  /** Not yet known. A number must speak for itself, except that 1.234 has a decimal point. */
  OPEN,
  /** Not yet known, in a file whose semicolons make 1.234 as doubtful as 1,234. */
  DOUBTFUL;

  private static final String EXPONENT = "([eE][+-]?\\d+)?";
  private static final Pattern SPACED =
      Pattern.compile("[+-]?[1-9]\\d{0,2}([ '\u2019\u00a0\u202f]\\d{3})+([.,]\\d*)?");
  private static final Pattern WITH_POINT =
      Pattern.compile(
          "[+-]?((\\d+|[1-9]\\d{0,2}(,\\d{3})+|[1-9]\\d?(,\\d\\d)+,\\d{3})(\\.\\d*)?|\\.\\d+)"
              + EXPONENT);
  private static final Pattern WITH_COMMA =
      Pattern.compile("[+-]?((\\d+|[1-9]\\d{0,2}(\\.\\d{3})+)(,\\d*)?|,\\d+)" + EXPONENT);
  private static final Pattern SPECIAL = Pattern.compile("(?i)[+-]?(nan|inf|infinity)");

  /** No number has more characters than this, which also keeps the patterns shallow. */
  private static final int LONGEST = 400;

  /** The cell in Java's notation; null if it is no number here, or could be either of two. */
  @Nullable String normalise(String cell) {
    if (isPlain(cell, this == POINT || this == OPEN)) {
      return cell;
    }
    if (cell.length() > LONGEST) {
      return null;
    }
    String signed = cell.replace('\u2212', '-');
    if (SPECIAL.matcher(signed).matches()) {
      return signed.toLowerCase(Locale.ROOT).endsWith("nan")
          ? "NaN"
          : signed.startsWith("-") ? "-Infinity" : "Infinity";
    }
    String text = SPACED.matcher(signed).matches() ? signed.replaceAll("[^-+.,0-9]", "") : signed;
    String point =
        this != COMMA && WITH_POINT.matcher(text).matches() ? text.replace(",", "") : null;
    String comma =
        this != POINT && WITH_COMMA.matcher(text).matches()
            ? text.replace(".", "").replace(',', '.')
            : null;
    if (point == null || comma == null) {
      return point == null ? comma : point;
    }
    return point.equals(comma) || (this == OPEN && text.indexOf(',') < 0) ? point : null;
  }

  /** Whether a cell such as 1,250 would be wrong by a factor of 1,000 if this notation were. */
  boolean mayMisread(String cell, boolean trustsPoint) {
    int at = cell.length() - 4;
    return at > 0
        && (cell.charAt(at) == ',' || (cell.charAt(at) == '.' && (this == COMMA || !trustsPoint)))
        && DOUBTFUL.normalise(cell) == null;
  }

  /** The common case, without a pattern: digits after an optional minus, with at most one point. */
  private static boolean isPlain(String cell, boolean mayHavePoint) {
    boolean digit = false;
    for (int i = 0; i < cell.length(); i++) {
      char c = cell.charAt(i);
      if (c >= '0' && c <= '9') {
        digit = true;
      } else if (c == '.' && mayHavePoint) {
        mayHavePoint = false;
      } else if (c != '-' || i > 0) {
        return false;
      }
    }
    return digit;
  }

  static boolean isNumber(String cell) {
    String number = Money.of(cell).number();
    return POINT.normalise(number) != null || COMMA.normalise(number) != null;
  }
}
