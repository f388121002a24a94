package dev.plusminus.source.text;

import java.util.Optional;
import java.util.regex.Pattern;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StructField;
import org.jspecify.annotations.Nullable;

/**
 * Guesses a column's type from its first cells.
 *
 * <p>A column in which at least half the cells are numbers is numeric, so a stray word is an error
 * and not a reason to read it as text. The same goes for dates. Numbers are doubles, since whole
 * ones may gain decimals later on; only whole numbers too long for a double, such as keys, are kept
 * exact. {@link ColumnUse} may overrule the guess.
 */
final class ColumnSurvey {
  private static final Pattern WHOLE = Pattern.compile("-?\\d{1,38}");
  private static final Pattern MONTH = Pattern.compile("[01]?\\d\\.(19|20)\\d\\d");
  private static final Pattern SORTABLE = Pattern.compile("0000-00(-.*)?|00:00(:00)?");

  /** Trying a word as a date is slow, and the first few tell. */
  private static final int MOST_WORDS_TRIED = 64;

  private int numbers;
  private int booleans;
  private int words;
  private int dates;
  private int onlyPoint;
  private int onlyComma;
  private int months;
  private boolean allWhole = true;
  private boolean tooLong;
  private boolean hasTime;
  private boolean oneShape = true;
  private @Nullable String word;
  private @Nullable String currency;

  /** A number that reads differently in the two notations. */
  private @Nullable String ambiguous;

  static String shapeOf(String cell) {
    return cell.replaceAll("\\d", "0");
  }

  /** Adds a cell that is not missing. */
  void add(String cell) {
    Money money = Money.of(cell);
    String number = money.number();
    String point = Notation.POINT.normalise(number);
    String comma = Notation.COMMA.normalise(number);
    if (point != null || comma != null) {
      onlyPoint += comma == null ? 1 : 0;
      onlyComma += point == null ? 1 : 0;
      months += comma == null && MONTH.matcher(cell).matches() ? 1 : 0;
      ambiguous = point == null || comma == null || point.equals(comma) ? ambiguous : number;
      currency = currency == null && !money.currency().isEmpty() ? money.currency() : currency;
      addNumber(point != null && WHOLE.matcher(point).matches() ? point : number);
    } else if (CellType.isBoolean(cell)) {
      booleans++;
    } else {
      addWord(cell);
    }
  }

  private void addWord(String cell) {
    word = word == null ? cell : word;
    if (words++ < MOST_WORDS_TRIED) {
      dates += WrittenTime.readings(cell).isEmpty() ? 0 : 1;
      oneShape &= shapeOf(cell).equals(shapeOf(word));
    }
    hasTime |= cell.indexOf(':') >= 0 || cell.regionMatches(true, cell.length() - 1, "m", 0, 1);
  }

  /** Adds a number that says nothing about the column's notation. */
  void addNumber(String text) {
    numbers++;
    allWhole = allWhole && WHOLE.matcher(text).matches();
    tooLong |= text.length() > 15;
  }

  boolean isEmpty() {
    return numbers + booleans + words == 0;
  }

  DataType type() {
    if (numbers >= booleans + words) {
      return allWhole && tooLong ? DataTypes.createDecimalType(38, 0) : DataTypes.DoubleType;
    }
    if (booleans >= numbers + words) {
      return DataTypes.BooleanType;
    }
    if (2 * dates < Math.min(words, MOST_WORDS_TRIED)) {
      return DataTypes.StringType;
    }
    return hasTime ? DataTypes.TimestampType : DataTypes.DateType;
  }

  /** The notation that this column's own cells prove, if any. */
  Optional<Notation> provenNotation() {
    if (onlyPoint + onlyComma == 0 || !(type() instanceof NumericType)) {
      return Optional.empty();
    }
    return Optional.of(onlyComma > onlyPoint ? Notation.COMMA : Notation.POINT);
  }

  /** The same as evidence for other columns, which months such as 05.2024 are not. */
  Optional<Notation> suggestedNotation() {
    return months == numbers ? Optional.empty() : provenNotation();
  }

  /** A cell whose separator only other columns show to mark thousands; null if there is none. */
  @Nullable String thousandsByHearsay(Notation notation) {
    String read =
        ambiguous == null || provenNotation().isPresent() ? null : notation.normalise(ambiguous);
    return read == null || read.contains(".") ? null : ambiguous;
  }

  /** The notation to read with, where {@code otherwise} is what the rest of the file suggests. */
  Notation notation(Notation otherwise) {
    return provenNotation().orElse(otherwise);
  }

  /** The column with a type that the user has stated. */
  StructField stated(String name, DataType type, TextOptions options) {
    StructField field = DataTypes.createStructField(name, type, true);
    field = ColumnNote.NO_NUMBERS.on(field, numbers + booleans <= words ? "" : null);
    return ColumnNote.CURRENCY.on(field, currency == null ? options.currency() : currency);
  }

  /** The column with a guessed type. */
  StructField guessed(String name, DataType type, TextFile file, TextOptions options) {
    StructField field = stated(name, type, options);
    if (type instanceof NumericType) {
      return ColumnNote.GUESSED.on(ColumnNote.WHOLE.on(field, allWhole ? "" : null), "");
    }
    if (word == null || type.equals(DataTypes.BooleanType)) {
      return field;
    }
    boolean sortable =
        SORTABLE.matcher(shapeOf(word)).matches() && (oneShape || word.indexOf('-') == 4);
    field = ColumnNote.SORTABLE.on(field, sortable ? shapeOf(word) : null);
    field = ColumnNote.EXAMPLE.on(field, CellType.show(word) + " in " + file);
    return ColumnNote.GUESSED.on(field, "");
  }
}
