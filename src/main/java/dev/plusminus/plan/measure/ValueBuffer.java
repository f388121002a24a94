package dev.plusminus.plan.measure;

import java.io.Serializable;
import org.apache.spark.sql.vectorized.ColumnVector;
import org.apache.spark.sql.vectorized.ColumnarBatch;

/**
 * Gathers the checked values of a plain numeric measure, and hands them on many at a time. A loop
 * over a whole column is several times faster than a call for each row.
 */
public final class ValueBuffer implements Serializable {
  private static final long serialVersionUID = 1;

  /** They stay in the processor's first cache. */
  private static final int SIZE = 2048;

  private final RowWork work;
  private final double lowest;
  private final double highest;
  private final Sink sink;
  private final double[] values = new double[SIZE];
  private int count;
  private long skipped;
  private long notANumber;

  /** Takes the first {@code count} values, and the rows without one since the last call. */
  public interface Sink extends Serializable {
    void accept(double[] values, int count, long skipped, long notANumber);
  }

  public ValueBuffer(RowWork work, Sink sink) {
    this.work = work;
    this.lowest = work.allowed().lowest();
    this.highest = work.allowed().highest();
    this.sink = sink;
  }

  /** Called by generated code for each row. It returns false, so the row goes no further. */
  public boolean add(boolean missing, double value) {
    if (!missing && value >= lowest && value <= highest) {
      values[count++] = value;
      if (count == SIZE) {
        flush();
      }
    } else {
      skip(missing, value);
    }
    return false;
  }

  /** As {@link #add}, for a count of rows. */
  public boolean addOne() {
    return add(false, 1);
  }

  /** Adds some rows of a batch that has the measure's own columns. */
  public void addColumns(ColumnarBatch batch, int from, int to) {
    if (work.value() instanceof RowValue.WeightedSum sum) {
      sum.addTo(this, batch, work.at(), from, to);
    } else {
      addColumn(batch.column(work.at()[0]), from, to);
    }
  }

  /** Adds a stretch of the measure's own column. */
  public void addColumn(ColumnVector column, int from, int to) {
    RowValue.Scalar scalar = (RowValue.Scalar) work.value();
    boolean hasNull = column.hasNull();
    boolean doubles = scalar.reading() == RowValue.Scalar.Reading.DOUBLE;
    for (int row = from; row < to; flush()) {
      int held = count;
      for (int end = Math.min(to, row + SIZE - held); row < end; row++) {
        boolean missing = hasNull && column.isNullAt(row);
        double value =
            missing ? Double.NaN : doubles ? column.getDouble(row) : scalar.get(column, row);
        if (value >= lowest && value <= highest) {
          values[held++] = value;
        } else {
          skip(missing, value);
        }
      }
      count = held;
    }
  }

  /** A value out of range is refused here. What remains is a null or a NaN. */
  private void skip(boolean missing, double value) {
    work.check(missing ? Double.NaN : value);
    skipped++;
    notANumber += missing ? 0 : 1;
  }

  public void flush() {
    sink.accept(values, count, skipped, notANumber);
    count = 0;
    skipped = 0;
    notANumber = 0;
  }
}
