package dev.plusminus.plan.query;

import dev.plusminus.source.BlockSource;
import java.util.List;
import java.util.function.BiFunction;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.GenericInternalRow;
import org.apache.spark.sql.types.DataType;
import org.jspecify.annotations.Nullable;

/**
 * An expression, evaluated at the corners of its columns' ranges. That gives its own range if it
 * rises or falls with each of them, as a product or a quotient does, and otherwise a fair sign of
 * it.
 */
record ExpressionRange(Expression expression, List<DataType> types)
    implements BlockSource.MeasureRange {
  /** With more columns, only two of the corners are tried. */
  private static final int MOST_COLUMNS = 4;

  /** A corner need not be a row that the expression can take, and failing is slow. */
  private static final int MOST_FAILURES = 100;

  @Override
  public BiFunction<@Nullable Object[], @Nullable Object[], double[]> open() {
    RowValue.Scalar number = RowValue.Scalar.of(expression.dataType());
    int corners = types.size() > MOST_COLUMNS ? 2 : 1 << types.size();
    int[] failures = {0};
    return (lows, highs) -> {
      double[] figures = {Double.NaN, Double.NaN, Double.NaN, Double.NaN};
      for (int corner = 0; corner < corners && failures[0] < MOST_FAILURES; corner++) {
        try {
          @Nullable Object[] row = new Object[types.size()];
          for (int i = 0; i < row.length; i++) {
            boolean high = corner == corners - 1 || (i < MOST_COLUMNS && (corner >> i & 1) == 1);
            row[i] = Expressions.stored(high ? highs[i] : lows[i], types.get(i));
          }
          double value =
              number.read(
                  new GenericInternalRow(
                      new Object[] {expression.eval(new GenericInternalRow(row))}),
                  new int[1]);
          figures[0] = Double.isNaN(figures[0]) || value < figures[0] ? value : figures[0];
          figures[1] = Double.isNaN(figures[1]) || value > figures[1] ? value : figures[1];
          figures[2] = corner == 0 ? value : figures[2];
          figures[3] = corner == corners - 1 ? value : figures[3];
        } catch (Exception e) {
          failures[0]++;
        }
      }
      return figures;
    };
  }
}
