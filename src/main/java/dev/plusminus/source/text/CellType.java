package dev.plusminus.source.text;

import dev.plusminus.result.BadInputException;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.LocalTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.Decimal;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.Metadata;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructField;
import org.jspecify.annotations.Nullable;

/** Turns the text of one column's cells into Spark's values. */
final class CellType {
  private static final int MOST_SHOWN = 60;

  private final String column;
  private final DataType type;
  private final Notation notation;
  private final boolean trustsPoint;
  private final Missing missing;
  private final String currency;
  private final @Nullable DateOrder dateOrder;
  private final ZoneId zone;

  /** The numbers in quotes that a query compares the column with, each as it is spelled. */
  private final Map<Double, Set<String>> matched = new HashMap<>();

  /** Neighbouring rows mostly share their date. */
  private String latestDate = "";

  private @Nullable Object latestValue;

  /** A cell that cannot be read. The reader adds the file and line to the message. */
  static final class Unreadable extends RuntimeException {
    private static final long serialVersionUID = 1;

    @SuppressWarnings("AnnotateFormatMethod")
    Unreadable(String format, Object... arguments) {
      super(String.format(Locale.ROOT, format, arguments), null, false, false);
    }
  }

  /** The type that a column is read as when the user asks for {@code stated}. */
  static DataType supported(String column, DataType stated) {
    if (stated instanceof NumericType && !(stated instanceof DecimalType)) {
      return stated.equals(DataTypes.DoubleType) || stated.equals(DataTypes.FloatType)
          ? DataTypes.DoubleType
          : DataTypes.LongType;
    }
    if (stated instanceof DecimalType
        || stated.equals(DataTypes.StringType)
        || stated.equals(DataTypes.BooleanType)
        || ColumnUse.isTemporal(stated)) {
      return stated;
    }
    throw new BadInputException(
        "--option schema cannot make \"%s\" a %s. Read it as STRING, and convert it in --expr or"
            + " --where.",
        column, stated.simpleString());
  }

  /**
   * For one reader's use.
   *
   * @param field the column as a query needs it, with its {@link ColumnNote}s
   * @param trustsPoint whether 1.250 needs no proof of its decimal point, as between commas
   */
  CellType(StructField field, Notation notation, boolean trustsPoint, Missing missing) {
    Metadata notes = field.metadata();
    this.column = field.name();
    this.type = field.dataType();
    this.notation = notation;
    this.trustsPoint = trustsPoint;
    this.missing = missing.except(ColumnNote.NAMED.all(notes));
    this.currency = ColumnNote.CURRENCY.of(notes).orElse("");
    this.dateOrder = ColumnNote.DATE_ORDER.of(notes).map(DateOrder::valueOf).orElse(null);
    this.zone = ColumnNote.ZONE.of(notes).map(ZoneId::of).orElse(ZoneOffset.UTC);
    for (String code : ColumnNote.MATCHED.all(notes)) {
      String number = Notation.POINT.normalise(code);
      // Past this, equal doubles are no sign of equal numbers.
      if (number != null && Math.abs(Double.parseDouble(number)) < 0x1p53) {
        matched.computeIfAbsent(Double.valueOf(number), n -> new HashSet<>()).add(code);
      }
    }
  }

  String column() {
    return column;
  }

  /**
   * Null if the cell is missing. A number that could be read in two ways must be the same in {@code
   * ofFile}, the notation that the cell's own file shows.
   */
  @Nullable Object read(String cell, Supplier<Notation> ofFile) {
    if (missing.marks(cell)) {
      return null;
    }
    if (type instanceof NumericType) {
      return number(cell, ofFile);
    }
    if (!matched.isEmpty() || !Double.isNaN(missing.number())) {
      String number = notation.normalise(cell);
      if (number != null && isMissingOrNearMatch(cell, Double.parseDouble(number))) {
        return null;
      }
    }
    if (type instanceof StringType) {
      return cell;
    }
    if (!type.equals(DataTypes.BooleanType)) {
      return moment(cell);
    }
    if (!isBoolean(cell)) {
      throw unreadable(cell, "true or false");
    }
    return Boolean.parseBoolean(cell);
  }

  /** Refuses a cell such as 1.0, which is '1' as a number and not as text. */
  private boolean isMissingOrNearMatch(String cell, double value) {
    Set<String> spellings = value == missing.number() ? null : matched.get(value);
    if (spellings != null
        && !(spellings.contains(cell) && (spellings.size() == 1 || type instanceof StringType))) {
      throw new Unreadable(
          "%s in column \"%s\" equals '%s' as a number, but not as text. To compare numbers,"
              + " leave out the quotes. To compare text, use %s.",
          show(cell),
          column,
          spellings.stream().filter(other -> !other.equals(cell)).findFirst().orElseThrow(),
          ColumnUse.schemaOption(column, "STRING"));
    }
    return value == missing.number();
  }

  private @Nullable Object number(String cell, Supplier<Notation> ofFile) {
    Money money = Money.of(cell);
    String number = notation.normalise(money.number());
    if (number == null) {
      throw Notation.isNumber(cell)
          ? doubtful(cell, notation == Notation.POINT || notation == Notation.COMMA)
          : unreadable(cell, "a number");
    }
    if (!matched.isEmpty() && isMissingOrNearMatch(cell, Double.parseDouble(number))) {
      return null;
    }
    if (notation.mayMisread(money.number(), trustsPoint)
        && !number.equals(ofFile.get().normalise(money.number()))) {
      throw doubtful(cell, false);
    }
    if (!money.isIn(currency)) {
      throw currency.isEmpty()
          ? new Unreadable(
              "%s in column \"%s\" shows a currency, and its first cells show none. If all are in"
                  + " that one, say so with --option 'currency=%s'.",
              show(cell), column, money.currency())
          : new Unreadable(
              "%s in column \"%s\" is not in %s, and two currencies cannot be added up. Convert"
                  + " them first, or in --expr with %s.",
              show(cell), column, currency, ColumnUse.schemaOption(column, "STRING"));
    }
    return ofNumber(number);
  }

  /** Reads a number that is in Java's notation. Null if it marks a missing value. */
  @Nullable Object ofNumber(String number) {
    double value = Double.parseDouble(number);
    if (value == missing.number()) {
      return null;
    }
    if (type.equals(DataTypes.DoubleType)) {
      return value;
    }
    try {
      BigDecimal exact = new BigDecimal(number);
      if (!(type instanceof DecimalType decimal)) {
        return type.equals(DataTypes.IntegerType)
            ? (Object) exact.intValueExact()
            : (Object) exact.longValueExact();
      }
      if (Math.abs((long) exact.scale()) > 1000) {
        throw new ArithmeticException();
      }
      return Decimal.apply(
          exact.setScale(decimal.scale(), RoundingMode.UNNECESSARY),
          decimal.precision(),
          decimal.scale());
    } catch (ArithmeticException | NumberFormatException e) {
      throw new Unreadable(
          "%s in column \"%s\" does not fit %s. Use %s.",
          show(number), column, type.simpleString(), ColumnUse.schemaOption(column, "DOUBLE"));
    }
  }

  private @Nullable Object moment(String cell) {
    if (cell.equals(latestDate)) {
      return latestValue;
    }
    WrittenTime moment = WrittenTime.of(cell, dateOrder);
    if (moment == null) {
      throw WrittenTime.readings(cell).isEmpty()
          ? unreadable(cell, "a date or a time")
          : new Unreadable(
              "%s in column \"%s\" %s. Settle it with --option dateOrder=dmy, mdy or ymd.",
              show(cell),
              column,
              dateOrder == null
                  ? "is ambiguous: nothing tells its day from its month"
                  : "is no date in the order "
                      + dateOrder.name().toLowerCase(Locale.ROOT)
                      + " that the column is read with");
    }
    boolean asDate = type.equals(DataTypes.DateType);
    if (asDate && !moment.local().toLocalTime().equals(LocalTime.MIDNIGHT)) {
      throw new Unreadable(
          "%s in column \"%s\" has a time, and the column is read as days. Use %s.",
          show(cell), column, ColumnUse.schemaOption(column, "TIMESTAMP"));
    }
    latestDate = cell;
    latestValue = moment.stored(asDate, zone);
    return latestValue;
  }

  static boolean isBoolean(String cell) {
    return cell.equalsIgnoreCase("true") || cell.equalsIgnoreCase("false");
  }

  Unreadable unreadable(String cell, String expected) {
    return new Unreadable(
        "%s in column \"%s\" is not %s. If it marks a missing value, say so with --option"
            + " nullValue=TEXT. If the column is text, use %s.",
        show(cell), column, expected, ColumnUse.schemaOption(column, "STRING"));
  }

  private Unreadable doubtful(String cell, boolean ofOtherNotation) {
    return new Unreadable(
        "%s in column \"%s\" %s. Settle it with --option decimal=. or --option decimal=,",
        show(cell),
        column,
        ofOtherNotation
            ? "does not have the decimal "
                + notation.name().toLowerCase(Locale.ROOT)
                + " that the column is read with"
            : "is ambiguous: its separator may mark decimals or thousands");
  }

  static String show(String cell) {
    return '"'
        + (cell.length() > MOST_SHOWN ? cell.substring(0, MOST_SHOWN) + "..." : cell)
            .replace("\n", "\\n")
        + '"';
  }
}
