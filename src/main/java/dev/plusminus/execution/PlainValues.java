package dev.plusminus.execution;

import dev.plusminus.plan.scan.Expressions;
import dev.plusminus.source.input.Columns;
import java.time.Instant;
import java.time.ZoneId;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.Cast;
import org.apache.spark.sql.catalyst.expressions.EvalMode;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.util.ArrayData;
import org.apache.spark.sql.catalyst.util.MapData;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.MapType;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.sql.types.UserDefinedType;
import org.jspecify.annotations.Nullable;

/** Spark's stored values as JSON has them: numbers, booleans, text, lists and objects. */
record PlainValues(String zone) {
  @Nullable Object of(@Nullable Object value, DataType type) {
    if (value == null) {
      return null;
    }
    if (type instanceof UserDefinedType<?> stored) {
      return of(value, stored.sqlType());
    }
    if (type instanceof ArrayType array) {
      return list((ArrayData) value, array.elementType());
    }
    Map<String, @Nullable Object> fields = new LinkedHashMap<>();
    if (type instanceof StructType struct && value instanceof InternalRow row) {
      StructField[] all = struct.fields();
      IntStream.range(0, all.length)
          .forEach(
              i ->
                  fields.put(
                      all[i].name(),
                      of(
                          row.isNullAt(i) ? null : row.get(i, all[i].dataType()),
                          all[i].dataType())));
      return fields;
    }
    if (type instanceof MapType map && value instanceof MapData entries) {
      List<@Nullable Object> keys = list(entries.keyArray(), map.keyType());
      List<@Nullable Object> values = list(entries.valueArray(), map.valueType());
      IntStream.range(0, keys.size())
          .forEach(i -> fields.put(String.valueOf(keys.get(i)), values.get(i)));
      return fields;
    }
    if (value instanceof byte[] bytes) {
      return Base64.getEncoder().encodeToString(bytes);
    }
    if (type instanceof StringType) {
      return value.toString();
    }
    if (Columns.isScalar(type)) {
      return Expressions.plain(value);
    }
    String text =
        String.valueOf(
            new Cast(
                    new Literal(value, type),
                    DataTypes.StringType,
                    scala.Option.apply(zone),
                    EvalMode.LEGACY())
                .eval(null));
    // An instant carries its offset, since an hour of local time recurs when the clocks go back.
    return type.equals(DataTypes.TimestampType)
        ? text
            + ZoneId.of(zone, ZoneId.SHORT_IDS)
                .getRules()
                .getOffset(Instant.EPOCH.plus((Long) value, ChronoUnit.MICROS))
        : text;
  }

  private List<@Nullable Object> list(ArrayData array, DataType type) {
    List<@Nullable Object> all = new ArrayList<>();
    IntStream.range(0, array.numElements())
        .forEach(i -> all.add(of(array.isNullAt(i) ? null : array.get(i, type), type)));
    return all;
  }
}
