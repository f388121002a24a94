package dev.plusminus;

import dev.plusminus.result.Estimate;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.util.Arrays;
import java.util.Map;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;

/** The Spark type of an estimate, derived from its record so that the two cannot drift apart. */
final class EstimateSchema {
  private static final Map<Type, DataType> NUMBERS =
      Map.of(
          int.class, DataTypes.IntegerType,
          long.class, DataTypes.LongType,
          Long.class, DataTypes.LongType,
          double.class, DataTypes.DoubleType,
          Double.class, DataTypes.DoubleType);

  private EstimateSchema() {}

  static StructType of() {
    return (StructType) of(Estimate.class);
  }

  private static DataType of(Type type) {
    if (type instanceof ParameterizedType generic) {
      Type[] arguments = generic.getActualTypeArguments();
      return arguments.length == 1
          ? DataTypes.createArrayType(of(arguments[0]))
          : DataTypes.createMapType(DataTypes.StringType, of(arguments[1]));
    }
    if (type instanceof Class<?> record && record.isRecord()) {
      return DataTypes.createStructType(
          Arrays.stream(record.getRecordComponents())
              .map(
                  part ->
                      DataTypes.createStructField(part.getName(), of(part.getGenericType()), true))
              .toList());
    }
    return NUMBERS.getOrDefault(type, DataTypes.StringType);
  }
}
