package dev.plusminus.source.text;

import java.util.Currency;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * A cell, taken apart into a number and what a spreadsheet writes around it: $1,020.00, 4,50 €, and
 * the negatives (4.50) and 4.50-.
 *
 * @param number the rest of the cell with its sign, which need not be a number
 * @param currency empty if the cell shows none
 */
record Money(String number, String currency) {
  private static final String SIGN = "([-+\u2212]?)";
  private static final String SPACE = "[ \u00a0\u202f]*+";
  private static final String UNIT = "([A-Z]{0,3}\\p{Sc}|[A-Z]{3}|(?:kr|Kr|Fr|Rs)\\.?|zł|Kč|Ft)?";
  private static final Pattern AMOUNT =
      Pattern.compile(
          String.join(
              SPACE,
              "(\\(?)",
              SIGN,
              UNIT,
              "(\\(?)",
              SIGN,
              "([\\d.,](?:[\\d.,'\u2019 \u00a0\u202f]*[\\d.,])?)?",
              "(-?)(\\)?)",
              UNIT,
              "(\\)?)"));
  private static final int LONGEST = 60;
  private static final Set<String> CODES =
      Currency.getAvailableCurrencies().stream()
          .map(Currency::getCurrencyCode)
          .collect(Collectors.toSet());

  /** The signs that only one currency has. */
  private static final Map<String, String> SIGNS =
      Map.of("EUR", "€", "GBP", "£", "INR", "₹", "USD", "US$");

  static Money of(String cell) {
    Matcher parts = isBare(cell) ? null : AMOUNT.matcher(cell);
    if (parts == null || !parts.matches() || (parts.group(3) != null && parts.group(9) != null)) {
      return new Money(cell, "");
    }
    String currency =
        Objects.requireNonNullElse(parts.group(3), Objects.requireNonNullElse(parts.group(9), ""));
    String opened = parts.group(1) + parts.group(4);
    String signs = opened + parts.group(2) + parts.group(5) + parts.group(7);
    if (signs.length() > 1
        || opened.length() != (parts.group(8) + parts.group(10)).length()
        || (currency.matches("[A-Z]{3}") && !CODES.contains(currency))) {
      return new Money(cell, "");
    }
    if (parts.group(6) == null) {
      // The accounting format writes zero as a dash after the currency.
      boolean zero = !currency.isEmpty() && parts.group(5).equals("-");
      return zero ? new Money("0", currency) : new Money(cell, "");
    }
    return new Money((signs.isEmpty() || signs.equals("+") ? "" : "-") + parts.group(6), currency);
  }

  private static boolean isBare(String cell) {
    if (cell.isEmpty() || cell.length() > LONGEST) {
      return true;
    }
    char first = cell.charAt(0);
    boolean startsBare =
        Character.isDigit(first)
            || (first == '-' && cell.length() > 1 && Character.isDigit(cell.charAt(1)));
    return startsBare && Character.isDigit(cell.charAt(cell.length() - 1));
  }

  /** Whether this is in a column's currency, or shows none. */
  boolean isIn(String other) {
    return currency.isEmpty()
        || SIGNS.getOrDefault(currency, currency).equals(SIGNS.getOrDefault(other, other));
  }
}
