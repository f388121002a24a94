package dev.plusminus.plan.query;

import dev.plusminus.stats.Observation;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.vectorized.ColumnVector;
import org.apache.spark.sql.vectorized.ColumnarBatch;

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
