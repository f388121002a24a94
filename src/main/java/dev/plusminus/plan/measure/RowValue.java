package dev.plusminus.plan.measure;

import dev.plusminus.stats.Observation;
import java.io.Serializable;
import java.util.Locale;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.SpecializedGetters;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.vectorized.ColumnVector;
import org.apache.spark.sql.vectorized.ColumnarBatch;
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

  /** w'X of named columns. */
  @SuppressWarnings("ArrayRecordComponent") // Read for every row.
  record WeightedSum(RowValue.Scalar[] columns, double[] weights) implements RowValue {
    @Override
    public double read(InternalRow row, int[] at) {
      Features.Dot dot = new Features.Dot();
      for (int i = 0; i < weights.length; i++) {
        if (weights[i] != 0) {
          if (row.isNullAt(at[i])) {
            return Observation.MISSING;
          }
          dot.add(weights[i], columns[i].get(row, at[i]));
        }
      }
      return dot.value();
    }

    /** Adds the same values a column at a time, which is several times faster. */
    void addTo(ValueBuffer buffer, ColumnarBatch batch, int[] at, int from, int to) {
      double[] sums = new double[to - from];
      boolean[] missing = new boolean[sums.length];
      for (int i = 0; i < weights.length; i++) {
        if (weights[i] != 0) {
          addColumn(i, batch.column(at[i]), from, sums, missing);
        }
      }
      for (int row = 0; row < sums.length; row++) {
        // Only a row's own terms tell a NaN from infinities that have cancelled.
        boolean plain = missing[row] || Double.isFinite(sums[row]);
        buffer.add(missing[row], plain ? sums[row] : read(batch.getRow(from + row), at));
      }
      buffer.flush();
    }

    private void addColumn(int i, ColumnVector column, int from, double[] sums, boolean[] missing) {
      RowValue.Scalar reader = columns[i];
      double weight = weights[i];
      boolean hasNull = column.hasNull();
      for (int row = 0; row < sums.length; row++) {
        if (hasNull && column.isNullAt(from + row)) {
          missing[row] = true;
        } else {
          sums[row] += weight * reader.get(column, from + row);
        }
      }
    }
  }
}
