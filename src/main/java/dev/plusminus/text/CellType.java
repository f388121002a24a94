package dev.plusminus.text;

import dev.plusminus.result.BadInputException;
import java.io.Serializable;
import java.math.BigDecimal;
import java.math.RoundingMode;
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
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;

/**
 * Turns the text of one column's cells into Spark's values.
 *
 * @param trustsPoint whether 1.250 needs no proof of its decimal point, as between commas
 * @param matched the numbers in quotes that a query compares the column with, each as it is spelled
 */
record CellType(
    String column,
    DataType type,
    Notation notation,
    boolean trustsPoint,
    Missing missing,
    Map<Double, Set<String>> matched)
    implements Serializable {
  private static final int MOST_SHOWN = 60;

  /** A cell that cannot be read. The reader adds the file and line to the message. */
  static final class Unreadable extends RuntimeException {
    private static final long serialVersionUID = 1;

    Unreadable(String problem) {
      super(problem, null, false, false);
    }
  }

  /** The type that a column is read as when the user asks for {@code stated}. */
  static DataType supported(String column, DataType stated) {
    if (stated instanceof DecimalType
        || stated.equals(DataTypes.StringType)
        || stated.equals(DataTypes.BooleanType)) {
      return stated;
    }
    if (stated instanceof NumericType) {
      return stated.equals(DataTypes.DoubleType) || stated.equals(DataTypes.FloatType)
          ? DataTypes.DoubleType
          : DataTypes.LongType;
    }
    throw new BadInputException(
        "--option schema cannot make \"%s\" a %s. Read it as STRING, and convert it in --expr or"
            + " --where.",
        column, stated.simpleString());
  }

  CellType(String column, DataType type, Notation notation, boolean trustsPoint, Missing missing) {
    this(column, type, notation, trustsPoint, missing, Map.of());
  }

  /** The same column, as a query needs it. */
  CellType as(DataType needed, Metadata metadata) {
    Map<Double, Set<String>> numbers = new HashMap<>();
    for (String code :
        metadata.contains(RecordFormat.MATCHED)
            ? metadata.getStringArray(RecordFormat.MATCHED)
            : new String[0]) {
      String number = Notation.POINT.normalise(code);
      // Past this, equal doubles are no sign of equal numbers.
      if (number != null && Math.abs(Double.parseDouble(number)) < 0x1p53) {
        numbers.computeIfAbsent(Double.valueOf(number), n -> new HashSet<>()).add(code);
      }
    }
    return new CellType(column, needed, notation, trustsPoint, missing, numbers);
  }

  /** Refuses a cell such as 1.0, which is '1' as a number and not as text. */
  private void refuseNearMatch(String cell, double value) {
    Set<String> spellings = matched.get(value);
    if (spellings != null
        && !(spellings.contains(cell) && (spellings.size() == 1 || type instanceof StringType))) {
      throw new Unreadable(
          String.format(
              Locale.ROOT,
              "%s in column \"%s\" equals '%s' as a number, but not as text. To compare numbers,"
                  + " leave out the quotes. To compare text, use %s.",
              show(cell),
              column,
              spellings.stream().filter(other -> !other.equals(cell)).findFirst().orElseThrow(),
              schemaOption("STRING")));
    }
  }

  /**
   * Null if the cell is missing. A number that could be read in two ways must be the same in {@code
   * ofFile}, the notation that the cell's own file shows.
   */
  @Nullable Object read(String cell, Supplier<Notation> ofFile) {
    if (missing.marks(cell)) {
      return null;
    }
    if (!matched.isEmpty() || (type instanceof StringType && !Double.isNaN(missing.number()))) {
      String number = notation.normalise(cell);
      double value = number == null ? Double.NaN : Double.parseDouble(number);
      if (value == missing.number()) {
        return null;
      }
      refuseNearMatch(cell, value);
    }
    if (type instanceof StringType) {
      return UTF8String.fromString(cell);
    }
    if (type.equals(DataTypes.BooleanType)) {
      if (!isBoolean(cell)) {
        throw unreadable(cell, "true or false");
      }
      return Boolean.parseBoolean(cell);
    }
    String number = notation.normalise(cell);
    if (number == null) {
      throw Notation.isNumber(cell)
          ? doubtful(cell, notation == Notation.POINT || notation == Notation.COMMA)
          : unreadable(cell, "a number");
    }
    if (notation.mayMisread(cell, trustsPoint) && !number.equals(ofFile.get().normalise(cell))) {
      throw doubtful(cell, false);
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
        return exact.longValueExact();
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
          String.format(
              Locale.ROOT,
              "%s in column \"%s\" does not fit %s. Use %s.",
              show(number),
              column,
              type.simpleString(),
              schemaOption("DOUBLE")));
    }
  }

  static boolean isBoolean(String cell) {
    return cell.equalsIgnoreCase("true") || cell.equalsIgnoreCase("false");
  }

  Unreadable unreadable(String cell, String expected) {
    return new Unreadable(
        String.format(
            Locale.ROOT,
            "%s in column \"%s\" is not %s. If it marks a missing value, say so with --option"
                + " nullValue=TEXT. If the column is text, use %s.",
            show(cell),
            column,
            expected,
            schemaOption("STRING")));
  }

  private Unreadable doubtful(String cell, boolean ofOtherNotation) {
    String problem =
        ofOtherNotation
            ? "does not have the decimal "
                + notation.name().toLowerCase(Locale.ROOT)
                + " that the column is read with"
            : "is ambiguous: its separator may mark decimals or thousands";
    return new Unreadable(
        String.format(
            Locale.ROOT,
            "%s in column \"%s\" %s. Settle it with --option decimal=. or --option decimal=,",
            show(cell),
            column,
            problem));
  }

  private String schemaOption(String as) {
    return "--option 'schema=`" + column.replace("`", "``") + "` " + as + "'";
  }

  static String show(String cell) {
    return '"'
        + (cell.length() > MOST_SHOWN ? cell.substring(0, MOST_SHOWN) + "..." : cell)
            .replace("\n", "\\n")
        + '"';
  }
}
