package dev.plusminus.text;

import java.util.Optional;
import java.util.regex.Pattern;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.MetadataBuilder;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructField;
import org.jspecify.annotations.Nullable;

/**
 * Guesses a column's type from its first cells.
 *
 * <p>A column in which at least half the cells are numbers is numeric, so a stray word is an error
 * and not a reason to read it as text. Numbers are doubles, since whole ones may gain decimals
 * later on; only whole numbers too long for a double, such as keys, are kept exact. A query that
 * uses such a column as a code reads it as text after all.
 */
final class ColumnSurvey {

  private static final Pattern WHOLE = Pattern.compile("-?\\d{1,38}");
  private static final Pattern MONTH = Pattern.compile("[01]?\\d\\.(19|20)\\d\\d");

  private int numbers;
  private int booleans;
  private int words;
  private int onlyPoint;
  private int onlyComma;
  private int months;
  private boolean allWhole = true;
  private boolean tooLong;
  private @Nullable String word;

  /** A number that reads differently in the two notations. */
  private @Nullable String ambiguous;

  /** Adds a cell that is not missing. */
  void add(String cell) {
    String point = Notation.POINT.normalise(cell);
    String comma = Notation.COMMA.normalise(cell);
    if (point != null || comma != null) {
      onlyPoint += comma == null ? 1 : 0;
      onlyComma += point == null ? 1 : 0;
      months += comma == null && MONTH.matcher(cell).matches() ? 1 : 0;
      ambiguous = point == null || comma == null || point.equals(comma) ? ambiguous : cell;
      addNumber(cell);
    } else if (CellType.isBoolean(cell)) {
      booleans++;
    } else {
      words++;
      word = word == null ? cell : word;
    }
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
    return booleans >= numbers + words ? DataTypes.BooleanType : DataTypes.StringType;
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

  /** The column with its guessed type. {@code doubt} is a warning about its notation. */
  StructField field(String name, DataType type, TextFile file, @Nullable String doubt) {
    MetadataBuilder metadata = new MetadataBuilder();
    if (type instanceof NumericType) {
      metadata.putBoolean(RecordFormat.GUESSED, true);
    }
    if (doubt != null) {
      metadata.putString(RecordFormat.DOUBT, doubt);
    }
    if (word != null && type instanceof StringType) {
      metadata.putString(RecordFormat.EXAMPLE, CellType.show(word) + " in " + file);
    }
    return new StructField(name, type, true, metadata.build());
  }
}
