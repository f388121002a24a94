package dev.plusminus.source.text;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import java.io.IOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/**
 * A table of JSON files. A key that a record lacks is a missing value; a number may be in a string.
 */
record JsonFormat(
    StructType schema,
    Map<List<String>, Notation> notations,
    TextOptions options,
    @Nullable String whyNotSplittable,
    Map<String, String> detected)
    implements RecordFormat {

  static List<String> inside(List<String> path, String key) {
    return Stream.concat(path.stream(), Stream.of(key)).toList();
  }

  @Override
  public void check(StructType required) {
    // The survey has parsed the first records, and a value's type shows only as it is read.
  }

  @Override
  public FileRecords open(TextFile file, StructType required) {
    boolean lines = !options.flag("multiLine").orElse(false) && JsonRecords.isLines(file);
    if (whyNotSplittable == null && !(lines && file.isSeekable())) {
      throw new NotSplittableException(file + " is compressed, UTF-16, or not one record a line");
    }
    Supplier<JsonFormat> alone =
        new Once<>(
            () ->
                options.notation().isPresent() ? this : JsonSurvey.format(file, file, 0, options));
    JsonRecords.Reading<@Nullable Object[]> row = struct(required, List.of(), alone);
    return (start, end) -> {
      JsonRecords records = JsonRecords.open(file, lines, start, end);
      return new Records() {
        @Override
        public @Nullable Object @Nullable [] next() {
          return records.next(row);
        }

        @Override
        public void close() {
          records.close();
        }
      };
    };
  }

  private interface Value {
    @Nullable Object read(JsonParser parser) throws IOException;
  }

  private JsonRecords.Reading<@Nullable Object[]> struct(
      StructType type, List<String> path, Supplier<JsonFormat> alone) {
    StructField[] fields = type.fields();
    Value[] readers = new Value[fields.length];
    Map<String, Integer> positions = new HashMap<>();
    for (int i = 0; i < fields.length; i++) {
      String key = RecordFormat.fold(fields[i].name());
      positions.put(key, i);
      readers[i] = value(fields[i], fields[i].dataType(), inside(path, key), alone);
    }
    // Folding a key is slow beside parsing it, and records repeat their keys.
    Map<String, Integer> seen = new HashMap<>();
    return parser -> {
      @Nullable Object[] values = new Object[fields.length];
      BitSet read = new BitSet();
      if (seen.size() > CsvCells.MOST_COLUMNS) {
        seen.clear();
      }
      for (String key = parser.nextFieldName(); key != null; key = parser.nextFieldName()) {
        int position =
            seen.computeIfAbsent(key, k -> positions.getOrDefault(RecordFormat.fold(k), -1));
        parser.nextToken();
        if (position < 0) {
          parser.skipChildren();
        } else if (read.get(position)) {
          throw new CellType.Unreadable(
              "the record has a duplicate key, %s. Rename one.", CellType.show(key));
        } else {
          read.set(position);
          values[position] = readers[position].read(parser);
        }
      }
      return values;
    };
  }

  private Notation notation(List<String> path) {
    return options.notation().orElse(notations.getOrDefault(path, Notation.OPEN));
  }

  /** {@code alone} is the format that the file would have if it were the whole table. */
  private Value value(
      StructField field, DataType type, List<String> path, Supplier<JsonFormat> alone) {
    boolean isCode = ColumnNote.MATCHED.isOn(field.metadata());
    boolean nested = type instanceof StructType || type instanceof ArrayType;
    Supplier<Notation> ofFile = () -> alone.get().notation(path);
    // JSON has a null of its own, so among words "NA" is one more word.
    Missing missing =
        type instanceof StringType && ColumnNote.NO_NUMBERS.isOn(field.metadata())
            ? options.statedMissing()
            : options.missing();
    DataType ofCells =
        nested
            ? DataTypes.StringType
            : type.equals(DataTypes.IntegerType) ? type : CellType.supported(field.name(), type);
    CellType cells =
        new CellType(
            new StructField(field.name(), ofCells, true, field.metadata()),
            notation(path),
            true,
            missing);
    Value whole =
        type instanceof StructType struct
            ? struct(struct, path, alone)::read
            : type instanceof ArrayType array ? array(field, array, path, alone) : null;
    JsonToken opening = type instanceof StructType ? JsonToken.START_OBJECT : JsonToken.START_ARRAY;
    return parser -> {
      JsonToken token = parser.currentToken();
      if (token == JsonToken.VALUE_NULL) {
        return null;
      }
      if (whole != null && token == opening) {
        return whole.read(parser);
      }
      if (token.isNumeric() && type instanceof NumericType) {
        return cells.ofNumber(
            token == JsonToken.VALUE_NUMBER_FLOAT && parser.isNaN()
                ? Double.toString(parser.getDoubleValue())
                : parser.getText());
      }
      String text = CsvCells.trim(parser.getText());
      if (isCode && token == JsonToken.VALUE_NUMBER_FLOAT) {
        // JSON says that these are numbers, so 1.50 is 1.5 and 1.0 is 1.
        text = text.replaceFirst("^(-?\\d+)(?:\\.0+|(\\.\\d*[1-9])0+)$", "$1$2");
      }
      if (token.isStructStart() || (nested && !missing.marks(text))) {
        throw cells.unreadable(text, "of type " + type.simpleString());
      }
      return cells.read(text, ofFile);
    };
  }

  private Value array(
      StructField field, ArrayType type, List<String> path, Supplier<JsonFormat> alone) {
    Value element = value(field, type.elementType(), path, alone);
    return parser -> {
      List<@Nullable Object> values = new ArrayList<>();
      while (parser.nextToken() != JsonToken.END_ARRAY) {
        values.add(element.read(parser));
      }
      return values;
    };
  }
}
