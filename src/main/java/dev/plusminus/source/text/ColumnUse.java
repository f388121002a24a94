package dev.plusminus.source.text;

import dev.plusminus.result.BadInputException;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructField;

/**
 * How a query uses a column whose type was worked out from text. A file cannot show whether 02134,
 * 1.10 or 01/02/2025 is a value or a code, but a query can.
 *
 * @param matched the strings that the column is tested for equality with
 * @param ordered the strings that it is put in order with
 * @param named all strings in the conditions that it is part of
 */
public record ColumnUse(
    Set<Kind> kinds, List<String> matched, List<String> ordered, List<String> named) {
  /** One way to use a column. */
  public enum Kind {
    /** As the number, date or time that it was guessed to be. */
    VALUE,
    /** As a key, in a test for null, or in a match with a string. A value can serve too. */
    CODE,
    /** In a string function. */
    TEXT
  }

  public static ColumnUse none() {
    return new ColumnUse(
        EnumSet.noneOf(Kind.class), new ArrayList<>(), new ArrayList<>(), new ArrayList<>());
  }

  public static boolean isTemporal(DataType type) {
    return type.equals(DataTypes.DateType) || type.equals(DataTypes.TimestampType);
  }

  /** The advice to state a column's type. */
  public static String schemaOption(String column, String type) {
    return "--option 'schema=`" + column.replace("`", "``") + "` " + type + "'";
  }

  /** The column as it must be read for this use. */
  public StructField serve(StructField field) {
    DataType type = ColumnNote.GUESSED.isOn(field.metadata()) ? typeOf(field) : field.dataType();
    StructField served = new StructField(field.name(), type, true, field.metadata());
    boolean isCode =
        field.dataType() instanceof NumericType
            && ColumnNote.GUESSED.isOn(field.metadata())
            && (type instanceof StringType || (type instanceof NumericType && !matched.isEmpty()));
    served = isCode ? ColumnNote.MATCHED.on(served, matched) : served;
    return type instanceof StringType && !named.isEmpty()
        ? ColumnNote.NAMED.on(served, named)
        : served;
  }

  private DataType typeOf(StructField field) {
    DataType guessed = field.dataType();
    if (isTemporal(guessed)) {
      return typeOfDates(field);
    }
    // A comparison with a date says that these are dates, whatever their first cells look like.
    List<String> dates =
        Stream.concat(
                ordered.stream(), guessed instanceof NumericType ? matched.stream() : Stream.of())
            .filter(WrittenTime::isIso)
            .toList();
    if (!dates.isEmpty() && !ColumnNote.SORTABLE.isOn(field.metadata())) {
      boolean timed = dates.stream().anyMatch(date -> date.contains(":"));
      return unlessAlsoText(field, "a date", timed ? DataTypes.TimestampType : DataTypes.DateType);
    }
    boolean asNumber =
        kinds.contains(Kind.VALUE)
            || (!ordered.isEmpty()
                && ordered.stream().allMatch(text -> Notation.POINT.normalise(text) != null));
    return guessed instanceof NumericType && asNumber
        ? unlessAlsoText(field, "a number", guessed)
        : DataTypes.StringType;
  }

  private DataType typeOfDates(StructField field) {
    List<String> compared =
        Stream.concat(
                ordered.stream()
                    .filter(text -> text.matches("\\d{4}(-\\d\\d?)?") || isMoment(text)),
                matched.stream().filter(text -> isMoment(text) && WrittenTime.isSelfEvident(text)))
            .toList();
    if (!kinds.contains(Kind.VALUE) && compared.isEmpty()) {
      return DataTypes.StringType;
    }
    boolean wantsText =
        kinds.contains(Kind.TEXT)
            || Stream.concat(matched.stream(), ordered.stream()).anyMatch(text -> !isMoment(text))
            || (kinds.contains(Kind.CODE) && !field.dataType().equals(DataTypes.DateType));
    // ISO text serves as a date too, beside strings that are spelled alike.
    boolean textServes =
        ColumnNote.SORTABLE
            .of(field.metadata())
            .filter(
                shape ->
                    compared.stream()
                        .map(ColumnSurvey::shapeOf)
                        .allMatch(other -> other.equals(shape) || "0000-00-00".startsWith(other)))
            .isPresent();
    return wantsText && textServes
        ? DataTypes.StringType
        : unlessAlsoText(field, "a date", field.dataType());
  }

  private static boolean isMoment(String text) {
    return !WrittenTime.readings(text).isEmpty();
  }

  private DataType unlessAlsoText(StructField field, String as, DataType type) {
    if (kinds.contains(Kind.TEXT)) {
      throw new BadInputException(
          "Column \"%s\" is used both as %s and as text. State its type with --option schema, such"
              + " as %s, or %s.",
          field.name(),
          as,
          schemaOption(field.name(), "STRING").substring("--option ".length()),
          isTemporal(type) ? type.sql() : "BIGINT or DOUBLE");
    }
    return type;
  }
}
