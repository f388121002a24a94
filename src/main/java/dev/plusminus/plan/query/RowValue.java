package dev.plusminus.plan.query;

import dev.plusminus.stats.Observation;
import java.io.Serializable;
import java.util.Locale;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.SpecializedGetters;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.vectorized.ColumnVector;
import org.jspecify.annotations.Nullable;

/**
 * Reads a row's measure from its first selected columns. {@code at} maps each to its place in the
 * row.
 */
public interface RowValue extends Serializable {
  /** {@link Observation#MISSING} for a null. */
  double read(InternalRow row, int[] at);

  /** A number or a boolean in one column. */
  record Scalar(Reading reading, int precision, int scale) implements RowValue {
    enum Reading {
      DOUBLE,
      FLOAT,
      LONG,
      INTEGER,
      SHORT,
      BYTE,
      BOOLEAN,
      DECIMAL
    }

    public static Scalar of(DataType type) {
      return type instanceof DecimalType decimal
          ? new Scalar(Reading.DECIMAL, decimal.precision(), decimal.scale())
          : new Scalar(Reading.valueOf(type.typeName().toUpperCase(Locale.ROOT)), 0, 0);
    }

    @Override
    public double read(InternalRow row, int[] at) {
      return row.isNullAt(at[0]) ? Observation.MISSING : get(row, at[0]);
    }

    double get(ColumnVector values, int index) {
      return switch (reading) {
        case DOUBLE -> values.getDouble(index);
        case FLOAT -> values.getFloat(index);
        case LONG -> (double) values.getLong(index);
        case INTEGER -> values.getInt(index);
        case SHORT -> values.getShort(index);
        case BYTE -> values.getByte(index);
        case BOOLEAN -> values.getBoolean(index) ? 1 : 0;
        case DECIMAL -> values.getDecimal(index, precision, scale).toDouble();
      };
    }

    /** The same for a row or an array, which share no interface with a column. */
    double get(SpecializedGetters values, int index) {
      return switch (reading) {
        case DOUBLE -> values.getDouble(index);
        case FLOAT -> values.getFloat(index);
        case LONG -> (double) values.getLong(index);
        case INTEGER -> values.getInt(index);
        case SHORT -> values.getShort(index);
        case BYTE -> values.getByte(index);
        case BOOLEAN -> values.getBoolean(index) ? 1 : 0;
        case DECIMAL -> values.getDecimal(index, precision, scale).toDouble();
      };
    }
  }

  /** 1 for every row, or for every row in which {@code counted} has a value. */
  record One(@Nullable RowValue counted) implements RowValue {
    @Override
    public double read(InternalRow row, int[] at) {
      double value = counted == null ? 1 : counted.read(row, at);
      return Double.isNaN(value) ? value : 1;
    }
  }
}
