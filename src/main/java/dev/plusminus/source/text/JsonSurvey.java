package dev.plusminus.source.text;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import dev.plusminus.result.BadInputException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/** Works out the layout and the column types of JSON files from their first and last records. */
public final class JsonSurvey {
  private static final int BYTES = 1 << 18;

  /** Objects used as maps would otherwise make a column of every key. */
  private static final int MOST_KEYS = CsvCells.MOST_COLUMNS;

  private final Missing missing;
  private final ColumnSurvey scalars = new ColumnSurvey();
  private final Map<String, JsonSurvey> fields = new LinkedHashMap<>();
  private final String name;
  private @Nullable JsonSurvey elements;

  private JsonSurvey(String name, Missing missing) {
    this.name = name;
    this.missing = missing;
  }

  /** The format of a table, from its first file and the end of its last, which has this length. */
  public static RecordFormat of(
      TextFile first, TextFile last, long lastLength, TextOptions options) {
    return format(first, last, lastLength, options);
  }

  static JsonFormat format(TextFile first, TextFile last, long lastLength, TextOptions options) {
    JsonSurvey survey = new JsonSurvey("", options.missing());
    boolean lines = !options.flag("multiLine").orElse(false) && JsonRecords.isLines(first);
    boolean legacy = survey.addRecords(JsonRecords.open(first, lines, 0, BYTES));
    if (lines && JsonRecords.isLines(last)) {
      long start = last.isSeekable() ? Math.max(0, lastLength - BYTES) : 0;
      legacy |= survey.addRecords(JsonRecords.open(last, true, start, start + BYTES));
    }
    Map<String, StructField> columns = new LinkedHashMap<>();
    Map<List<String>, Notation> notations = new HashMap<>();
    survey.fields.forEach(
        (key, field) ->
            columns.put(key, field.field(first, List.of(key), notations, options, false)));
    for (StructField stated : options.schema().fields()) {
      boolean nested =
          stated.dataType() instanceof ArrayType || stated.dataType() instanceof StructType;
      DataType type =
          nested ? stated.dataType() : CellType.supported(stated.name(), stated.dataType());
      String key = RecordFormat.fold(stated.name());
      JsonSurvey seen = survey.fields.getOrDefault(key, new JsonSurvey(key, survey.missing));
      columns.put(key, seen.scalars.stated(stated.name(), type, options));
    }
    if (columns.isEmpty()) {
      throw new BadInputException("%s is empty: it has no record with a key.", first);
    }
    Map<String, String> detected = new LinkedHashMap<>();
    detected.put("format", lines ? "json-lines" : "json");
    first.describe(detected, legacy);
    return new JsonFormat(
        new StructType(columns.values().toArray(StructField[]::new)),
        notations,
        options,
        !lines
            ? "the JSON is not one record a line"
            : first.isSeekable() ? null : "compressed or UTF-16 text cannot be read in parts",
        detected);
  }

  /** True if some line was not UTF-8. */
  private boolean addRecords(JsonRecords records) {
    try (records) {
      while (records.next(parser -> add(parser)) != null) {
        // Each record has been added.
      }
      return records.sawLegacyLine();
    }
  }

  private JsonSurvey add(JsonParser parser) throws IOException {
    switch (parser.currentToken()) {
      case START_OBJECT -> {
        for (String key = parser.nextFieldName(); key != null; key = parser.nextFieldName()) {
          String shown = key.strip();
          parser.nextToken();
          if (fields.size() >= MOST_KEYS) {
            throw new CellType.Unreadable(
                "there are more than %,d keys, which is the limit.", MOST_KEYS);
          }
          fields
              .computeIfAbsent(RecordFormat.fold(key), k -> new JsonSurvey(shown, missing))
              .add(parser);
        }
      }
      case START_ARRAY -> {
        elements = elements == null ? new JsonSurvey(name, missing) : elements;
        while (parser.nextToken() != JsonToken.END_ARRAY) {
          elements.add(parser);
        }
      }
      case VALUE_NUMBER_INT, VALUE_NUMBER_FLOAT -> scalars.addNumber(parser.getText());
      case VALUE_NULL -> {}
      default -> {
        String cell = CsvCells.trim(parser.getText());
        if (!missing.marks(cell)) {
          scalars.add(cell);
        }
      }
    }
    return this;
  }

  /** Dates inside an array stay text, since no query shows how it uses them. */
  private StructField field(
      TextFile file,
      List<String> path,
      Map<List<String>, Notation> notations,
      TextOptions options,
      boolean inArray) {
    DataType type;
    if (!fields.isEmpty() && scalars.isEmpty()) {
      List<StructField> inner = new ArrayList<>();
      fields.forEach(
          (key, field) ->
              inner.add(
                  field.field(file, JsonFormat.inside(path, key), notations, options, inArray)));
      type = DataTypes.createStructType(inner);
    } else if (elements != null && scalars.isEmpty()) {
      type =
          DataTypes.createArrayType(
              elements.field(file, path, notations, options, true).dataType());
    } else {
      type =
          inArray && ColumnUse.isTemporal(scalars.type()) ? DataTypes.StringType : scalars.type();
      notations.put(path, scalars.notation(Notation.OPEN));
    }
    return scalars.guessed(name, type, file, options);
  }
}
