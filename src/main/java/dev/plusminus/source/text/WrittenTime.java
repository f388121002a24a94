package dev.plusminus.source.text;

import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.Month;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.format.TextStyle;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A date, a time of day or both, as people write them. A time alone falls on 1 January 1970.
 *
 * @param offset null if the text gives none
 */
public record WrittenTime(LocalDateTime local, boolean hasTime, @Nullable ZoneOffset offset) {
  private static final int LONGEST = 64;

  /** Two-digit years are those of 1969 to 2068, as in POSIX. */
  private static final int FIRST_SHORT_YEAR = 1969;

  private static final Pattern TIME =
      Pattern.compile(
          "(?i)(?<!\\d)(\\d\\d?)(?::(\\d\\d)(?::(\\d\\d)(?:[.,](\\d{1,9}))?)?|(?=\\h*[ap]\\.?m\\b))"
              + "\\h*(?:([ap])\\.?m\\b\\.?)?\\h*(?:(Z|UTC|GMT)?([+-]\\d\\d(?::?\\d\\d)?)?)");
  private static final Pattern PART = Pattern.compile("\\d+|\\p{L}+|[^-/.,:_\\h]");
  private static final Pattern FILLER =
      Pattern.compile(
          "st|nd|rd|th|of|de|at|t|[年月日]|(mon|tue|wed|thu|fri|sat|sun)(day|s|sday|nesday|r|rs|rsday|urday)?");
  private static final Pattern ISO =
      Pattern.compile("\\d{4}-\\d\\d?-\\d\\d?([ T]\\d\\d?:\\d\\d[\\d:.]*(Z|[+-][\\d:]+)?)?");

  /** 1.2.10 is a version, and 12-34 or 2025-03 sorts rightly as it is. */
  private static final Pattern NO_DATE =
      Pattern.compile("\\d\\.\\d+\\.\\d\\d?|\\d+\\.\\d\\.\\d\\d?|\\d+[.,]\\d+|\\d{4}-\\d+");

  private static final Map<String, Integer> MONTHS = monthNames();

  private static Map<String, Integer> monthNames() {
    Map<String, Integer> names = new HashMap<>(Map.of("sept", 9, "mrz", 3));
    for (String language : List.of("en", "de", "fr", "es", "it", "nl", "pt")) {
      for (Month month : Month.values()) {
        for (TextStyle style : List.of(TextStyle.FULL, TextStyle.SHORT)) {
          String name = month.getDisplayName(style, Locale.forLanguageTag(language));
          names.put(name.toLowerCase(Locale.ROOT).replace(".", ""), month.getValue());
        }
      }
    }
    return names;
  }

  /** Whether text is a date in the form that SQL writes, with or without a time. */
  public static boolean isIso(String text) {
    return ISO.matcher(text).matches();
  }

  /** Each order in which text is a date or a time, and what it then is. */
  public static Map<DateOrder, WrittenTime> readings(String text) {
    Map<DateOrder, WrittenTime> readings = new EnumMap<>(DateOrder.class);
    for (DateOrder order : DateOrder.values()) {
      WrittenTime moment = parse(text, order);
      if (moment != null) {
        readings.put(order, moment);
      }
    }
    return readings;
  }

  /** Whether the order plays no part, as where the month has a name or a long year comes first. */
  static boolean isSelfEvident(String text) {
    return !text.matches("(?s)(\\p{L}+,?\\h+)?\\d\\d?[-/. ]+\\d\\d?[-/. ]+\\d.*");
  }

  /** Null if text is no date or time, or if {@code order} is null and it could be several. */
  public static @Nullable WrittenTime of(String text, @Nullable DateOrder order) {
    if (order != null || isIso(text)) {
      return parse(text, Objects.requireNonNullElse(order, DateOrder.YMD));
    }
    Set<WrittenTime> readings = new HashSet<>(readings(text).values());
    return readings.size() == 1 ? readings.iterator().next() : null;
  }

  private static @Nullable WrittenTime parse(String text, DateOrder order) {
    if (text.length() > LONGEST || NO_DATE.matcher(text).matches()) {
      return null;
    }
    try {
      Matcher time = TIME.matcher(text);
      if (!time.find()) {
        return new WrittenTime(date(text, order).atStartOfDay(), false, null);
      }
      String rest = text.substring(0, time.start()) + " " + text.substring(time.end());
      LocalDate date = rest.isBlank() ? LocalDate.EPOCH : date(rest, order);
      ZoneOffset offset =
          time.group(7) != null
              ? ZoneOffset.of(time.group(7))
              : time.group(6) != null ? ZoneOffset.UTC : null;
      return new WrittenTime(date.atTime(time(time)), true, offset);
    } catch (Impossible | DateTimeException e) {
      return null;
    }
  }

  /** Most cells are tried in an order that they do not have, so this has no stack trace. */
  private static final class Impossible extends RuntimeException {
    private static final long serialVersionUID = 1;

    Impossible() {
      super(null, null, false, false);
    }
  }

  private static void require(boolean holds) {
    if (!holds) {
      throw new Impossible();
    }
  }

  private static LocalTime time(Matcher time) {
    int hour = Integer.parseInt(time.group(1));
    if (time.group(5) != null) {
      require(hour <= 12);
      hour = hour % 12 + (time.group(5).equalsIgnoreCase("p") ? 12 : 0);
    }
    String nanos = Objects.requireNonNullElse(time.group(4), "") + "000000000";
    return LocalTime.of(
        hour,
        Integer.parseInt(Objects.requireNonNullElse(time.group(2), "0")),
        Integer.parseInt(Objects.requireNonNullElse(time.group(3), "0")),
        Integer.parseInt(nanos, 0, 9, 10));
  }

  private static LocalDate date(String text, DateOrder order) {
    List<String> numbers = new ArrayList<>();
    String month = null;
    for (Matcher part = PART.matcher(text); part.find(); ) {
      String word = part.group().toLowerCase(Locale.ROOT);
      if (Character.isDigit(word.charAt(0))) {
        numbers.add(word);
      } else if (month == null && MONTHS.containsKey(word)) {
        month = String.valueOf(MONTHS.get(word));
      } else {
        require(FILLER.matcher(word).matches());
      }
    }
    require(!numbers.isEmpty());
    String first = numbers.get(0);
    String last = numbers.get(numbers.size() - 1);
    boolean yearFirst = first.length() == 4;
    if (month == null && numbers.size() == 1) {
      require(first.length() == 8);
      return date(first.substring(0, 4), first.substring(4, 6), first.substring(6));
    }
    if (numbers.size() + (month == null ? 0 : 1) == 2) {
      // A month stands for its first day. "Mar 10" has no year.
      require(yearFirst || last.length() == 4);
      return date(yearFirst ? first : last, month != null ? month : yearFirst ? last : first, "1");
    }
    require(numbers.size() == (month == null ? 3 : 2));
    String middle = month == null ? numbers.get(1) : month;
    if (yearFirst || (month == null && order == DateOrder.YMD)) {
      return date(first, middle, last);
    }
    return month == null && order == DateOrder.MDY
        ? date(last, first, middle)
        : date(last, middle, first);
  }

  private static LocalDate date(String year, String month, String day) {
    require((year.length() == 2 || year.length() == 4) && month.length() <= 2 && day.length() <= 2);
    int whole = Integer.parseInt(year);
    require(Integer.parseInt(month) <= 12);
    return LocalDate.of(
        year.length() == 4
            ? whole
            : FIRST_SHORT_YEAR + Math.floorMod(whole - FIRST_SHORT_YEAR, 100),
        Integer.parseInt(month),
        Integer.parseInt(day));
  }

  /** As Spark stores a date, or else a timestamp. {@code zone} serves where there is no offset. */
  public Object stored(boolean asDate, ZoneId zone) {
    if (asDate) {
      return (int) local.toLocalDate().toEpochDay();
    }
    Instant instant = local.atZone(offset == null ? zone : offset).toInstant();
    return instant.getEpochSecond() * 1_000_000 + instant.getNano() / 1000;
  }
}
