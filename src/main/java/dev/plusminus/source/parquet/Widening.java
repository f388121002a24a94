package dev.plusminus.source.parquet;

import dev.plusminus.source.DataFile;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.MapType;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/**
 * Compares a table's types with those of one of its files. Spark takes the table's on trust, and
 * misreads a wider number, or a decimal among integers, without an error.
 */
public final class Widening {
  private Widening() {}

  /** A file holds a column that the table's type would not hold whole. */
  public static final class Conflict extends Exception {
    private static final long serialVersionUID = 1;
    private final StructType ofFile;

    /** It is checked, so that Spark does not pass over the file as a corrupt one. */
    private Conflict(String message, StructType ofFile) {
      super(message, null, false, false);
      this.ofFile = ofFile;
    }

    public StructType ofFile() {
      return ofFile;
    }
  }

  /** Refuses a file whose values in the required columns would be misread. */
  public static void check(DataFile file, StructType required, StructType ofFile) throws Conflict {
    List<String> conflicts = conflicts(required, ofFile);
    if (!conflicts.isEmpty()) {
      throw new Conflict(otherType(file.toString(), conflicts.get(0)), ofFile);
    }
  }

  /** A few words for each column whose stored values the required type would not hold. */
  static List<String> conflicts(StructType required, StructType ofFile) {
    List<String> conflicts = new ArrayList<>();
    merge(
        required,
        ofFile,
        "",
        (name, table, stored) -> {
          if (!holds(table, stored)) {
            conflicts.add(
                String.format(
                    Locale.ROOT,
                    "\"%s\" is %s there, and %s in the table",
                    name,
                    stored.simpleString(),
                    table.simpleString()));
          }
          return table;
        });
    return conflicts;
  }

  static String otherType(String file, String detail) {
    return file
        + " stores a column with another type than the table has ("
        + detail
        + "). Rewrite the files with one type, or leave this one out.";
  }

  /** The table's type, with each number widened where some type holds the file's too. */
  public static DataType of(DataType table, DataType ofFile) {
    return merge(
        table,
        ofFile,
        "",
        (name, own, stored) ->
            Stream.of(own, stored, decimalFor(own, stored), DataTypes.DoubleType)
                .filter(wider -> holds(wider, own) && holds(wider, stored))
                .findFirst()
                .orElse(own));
  }

  private interface Leaves {
    DataType merge(String name, DataType table, DataType stored);
  }

  private static DataType merge(DataType table, DataType stored, String name, Leaves leaves) {
    if (table instanceof StructType own && stored instanceof StructType other) {
      Map<String, DataType> types = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
      Map<String, DataType> exactly = new HashMap<>();
      for (StructField field : other.fields()) {
        types.put(field.name(), field.dataType());
        exactly.put(field.name(), field.dataType());
      }
      StructField[] fields = own.fields().clone();
      for (int i = 0; i < fields.length; i++) {
        StructField field = fields[i];
        DataType type =
            exactly.getOrDefault(field.name(), types.getOrDefault(field.name(), field.dataType()));
        String path = name.isEmpty() ? field.name() : name + "." + field.name();
        fields[i] =
            new StructField(
                field.name(),
                merge(field.dataType(), type, path, leaves),
                field.nullable(),
                field.metadata());
      }
      return new StructType(fields);
    }
    if (table instanceof ArrayType own && stored instanceof ArrayType other) {
      return new ArrayType(
          merge(own.elementType(), other.elementType(), name, leaves), own.containsNull());
    }
    if (table instanceof MapType own && stored instanceof MapType other) {
      return new MapType(
          merge(own.keyType(), other.keyType(), name, leaves),
          merge(own.valueType(), other.valueType(), name, leaves),
          own.valueContainsNull());
    }
    return leaves.merge(name, table, stored);
  }

  /** Types that are no numbers, such as text and bytes, Spark tells apart itself. */
  private static boolean holds(DataType table, DataType stored) {
    if (table.equals(stored) || stored.equals(DataTypes.NullType)) {
      return true;
    }
    if (!(table instanceof NumericType && stored instanceof NumericType)) {
      // Intervals are stored as plain numbers.
      return table.typeName().startsWith("interval")
          || !(table instanceof NumericType
              || stored instanceof NumericType
              || table.equals(DataTypes.NullType));
    }
    if (isFloating(table) || isFloating(stored)) {
      return table.equals(DataTypes.DoubleType)
          && !(stored instanceof DecimalType)
          && stored.defaultSize() <= Integer.BYTES;
    }
    DecimalType digits = digitsOf(stored);
    if (table instanceof DecimalType decimal) {
      return decimal.scale() >= digits.scale() && wholeDigits(decimal) >= wholeDigits(digits);
    }
    return !(stored instanceof DecimalType) && table.defaultSize() >= stored.defaultSize();
  }

  private static boolean isFloating(DataType type) {
    return type.equals(DataTypes.DoubleType) || type.equals(DataTypes.FloatType);
  }

  private static DecimalType digitsOf(DataType exact) {
    return exact instanceof DecimalType decimal
        ? decimal
        : org.apache.spark.sql.types.DecimalType$.MODULE$.forType(exact);
  }

  private static int wholeDigits(DecimalType type) {
    return type.precision() - type.scale();
  }

  /** The decimal that holds two exact types, or as much of them as a decimal can. */
  private static DataType decimalFor(DataType first, DataType second) {
    if (Stream.of(first, second)
        .anyMatch(type -> isFloating(type) || !(type instanceof NumericType))) {
      return first;
    }
    DecimalType one = digitsOf(first);
    DecimalType other = digitsOf(second);
    int scale = Math.max(one.scale(), other.scale());
    return DataTypes.createDecimalType(
        Math.min(38, scale + Math.max(wholeDigits(one), wholeDigits(other))), scale);
  }
}
