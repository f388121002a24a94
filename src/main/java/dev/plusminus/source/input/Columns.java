package dev.plusminus.source.input;

import dev.plusminus.message.Suggestions;
import dev.plusminus.result.BadInputException;
import dev.plusminus.source.text.ColumnNote;
import dev.plusminus.source.text.RecordFormat;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StructField;

/**
 * Finds a table's columns by their literal names, in which letter case counts only to break a tie.
 */
public final class Columns {
  private final Input input;
  private final Map<String, List<StructField>> byName = new HashMap<>();

  public Columns(Input input) {
    this.input = input;
    for (StructField field : input.data().schema().fields()) {
      byName.computeIfAbsent(RecordFormat.fold(field.name()), key -> new ArrayList<>()).add(field);
    }
  }

  public StructField find(String name) {
    List<StructField> matches = byName.getOrDefault(RecordFormat.fold(name), List.of());
    if (matches.isEmpty()) {
      boolean surveyed = input.detected().getOrDefault("format", "").startsWith("json");
      throw new UnknownColumnException(
          String.format(
              Locale.ROOT,
              "Column \"%s\" is not in %s. %s%s",
              name,
              input.label(),
              Suggestions.forName(name, List.of(input.data().schema().fieldNames())),
              input.detected().containsKey("titleRows")
                  ? " The rows above those names were taken for a title; --option skipRows=0 keeps"
                      + " them."
                  : surveyed
                      ? " A key that the first and last records lack needs --option 'schema=NAME"
                          + " DOUBLE'."
                      : ""));
    }
    List<StructField> exact =
        matches.size() == 1
            ? matches
            : matches.stream().filter(field -> field.name().equals(name)).toList();
    if (exact.size() != 1) {
      throw new BadInputException(
          "%s has %d columns named \"%s\". Rename the duplicates.",
          input.label(), matches.size(), name);
    }
    return exact.get(0);
  }

  /** A column that is a number or a boolean. */
  public StructField scalar(String name) {
    StructField field = find(name);
    if (isScalar(field.dataType())) {
      return field;
    }
    String advice =
        isVector(field.dataType())
            ? "Project it onto a number with --weights."
            : ColumnNote.EXAMPLE.isOn(field.metadata())
                ? "It holds "
                    + ColumnNote.EXAMPLE.of(field.metadata()).orElseThrow()
                    + ". If that marks a missing value, use --option nullValue=TEXT; or else"
                    + " convert it with --expr."
                : "Convert it with --expr.";
    throw new BadInputException(
        "Column \"%s\" of %s is %s, not numeric. %s",
        field.name(), input.label(), field.dataType().simpleString(), advice);
  }

  public static boolean isScalar(DataType type) {
    return type instanceof NumericType || type.equals(DataTypes.BooleanType);
  }

  /** An array of numbers, or an MLlib vector of either package. */
  public static boolean isVector(DataType type) {
    return type instanceof ArrayType array
        ? isScalar(array.elementType())
        : type.typeName().equals("vector");
  }

  public static Column literal(StructField field) {
    return functions.col('`' + field.name().replace("`", "``") + '`');
  }
}
