package dev.plusminus.plan.sql;

import dev.plusminus.design.KeySpan;
import dev.plusminus.plan.query.RowWork;
import dev.plusminus.stats.GroupKey;
import java.time.LocalDate;
import java.util.Arrays;
import java.util.List;
import java.util.function.UnaryOperator;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.NumericType;
import org.jspecify.annotations.Nullable;

/** Keys of groups, as Spark stores them and as a {@link GroupKey} has them. */
final class Keys {
  private Keys() {}

  /** Text with a collation is no such type. */
  static boolean canHold(DataType type) {
    return type instanceof NumericType
        || List.of(
                DataTypes.StringType,
                DataTypes.BooleanType,
                DataTypes.DateType,
                DataTypes.TimestampType,
                DataTypes.TimestampNTZType)
            .contains(type);
  }

  static GroupKey of(InternalRow row, List<DataType> types) {
    @Nullable Object[] values = new Object[types.size()];
    for (int i = 0; i < values.length; i++) {
      values[i] = row.isNullAt(i) ? null : RowWork.plain(row.get(i, types.get(i)));
    }
    return new GroupKey(Arrays.asList(values));
  }

  /** Statistics give dates as text, and times in a unit that depends on the file. */
  static KeySpan asStored(KeySpan span, DataType type) {
    if (type.typeName().startsWith("timestamp")
        || (type.equals(DataTypes.DateType) && !span.isProven())) {
      return KeySpan.UNKNOWN;
    }
    UnaryOperator<@Nullable Object> day =
        value ->
            value instanceof String text && type.equals(DataTypes.DateType)
                ? (Object) LocalDate.parse(text).toEpochDay()
                : value;
    return new KeySpan(
        day.apply(span.low()), day.apply(span.high()), span.hasNull(), span.isProven());
  }
}
