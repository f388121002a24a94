package dev.plusminus.plan.columnar;

import static java.util.Objects.requireNonNull;

import dev.plusminus.plan.scan.RowSteps;
import dev.plusminus.spark.Scala;
import dev.plusminus.stats.Operator;
import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Function;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.Add;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.CaseWhen;
import org.apache.spark.sql.catalyst.expressions.Cast;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.If;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.expressions.Multiply;
import org.apache.spark.sql.catalyst.expressions.Subtract;
import org.apache.spark.sql.catalyst.expressions.UnscaledValue;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.Decimal;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.vectorized.ColumnVector;
import org.jspecify.annotations.Nullable;

/**
 * A double that each row gives, for batches. Stored numbers, and sums, differences and products of
 * doubles, are plain loops, whose results are Spark's to the bit. Spark's generated code does all
 * else.
 */
public sealed interface BatchValue extends Serializable {
  /** For use in one task. */
  Filler open();

  /** Gives the value of each selected row, by its place in the selection. */
  interface Filler {
    void fill(Selection selected, double[] values, boolean[] nulls);
  }

  static BatchValue of(Expression value, List<Attribute> input) {
    if (value instanceof Literal constant) {
      return new Constant((Double) constant.value());
    }
    if (value instanceof Add || value instanceof Subtract || value instanceof Multiply) {
      return new Arithmetic(
          value instanceof Add
              ? Operator.ADD
              : value instanceof Subtract ? Operator.SUBTRACT : Operator.MULTIPLY,
          of(value.children().head(), input),
          of(value.children().last(), input));
    }
    if (value instanceof If || value instanceof CaseWhen) {
      return cases(Scala.list(value.children()), input);
    }
    Expression number =
        value instanceof Cast cast && cast.child().dataType() instanceof NumericType
            ? cast.child()
            : value;
    Expression column = number instanceof UnscaledValue whole ? whole.child() : number;
    DataType type =
        column.dataType() instanceof DecimalType decimal && number instanceof UnscaledValue
            ? decimal.precision() <= Decimal.MAX_INT_DIGITS()
                ? DataTypes.IntegerType
                : DataTypes.LongType
            : column.dataType();
    return Field.of(column, input)
        .filter(
            any ->
                List.of(DataTypes.IntegerType, DataTypes.LongType, DataTypes.DoubleType)
                    .contains(type))
        .<BatchValue>map(field -> new Stored(field, type))
        .orElseGet(
            () ->
                new Generated(
                    RowSteps.projection(List.of(value), input),
                    new Memo.Inputs(List.of(value), input)));
  }

  /** Tests and values in turn, and perhaps a last value. */
  private static BatchValue cases(List<Expression> parts, List<Attribute> input) {
    return parts.size() < 2
        ? parts.isEmpty() ? new Constant(null) : of(parts.get(0), input)
        : new Branch(
            new BatchTest(parts.get(0), input),
            of(parts.get(1), input),
            cases(parts.subList(2, parts.size()), input));
  }

  /** Fills in the rows that have one mark, and evaluates no other. */
  final class Part {
    private final Filler filler;
    private final int[] places = new int[Selection.MOST];
    private final int[] rows = new int[Selection.MOST];
    private final double[] own = new double[Selection.MOST];
    private final boolean[] missing = new boolean[Selection.MOST];

    private Part(BatchValue value) {
      filler = value.open();
    }

    private void fill(
        Selection selected, long[] marks, long mark, double[] values, boolean[] nulls) {
      int count = 0;
      for (int i = 0; i < selected.count(); i++) {
        places[count] = i;
        rows[count] = selected.rows()[i];
        count += marks[i] == mark ? 1 : 0;
      }
      filler.fill(new Selection(selected.batch(), rows, count), own, missing);
      for (int i = 0; i < count; i++) {
        values[places[i]] = own[i];
        nulls[places[i]] = missing[i];
      }
    }
  }

  record Constant(@Nullable Double value) implements BatchValue {
    @Override
    public Filler open() {
      return (selected, values, nulls) -> {
        Arrays.fill(values, 0, selected.count(), value == null ? 0 : value);
        Arrays.fill(nulls, 0, selected.count(), value == null);
      };
    }
  }

  record Stored(Field field, DataType type) implements BatchValue {
    @Override
    public Filler open() {
      boolean isInt = type.equals(DataTypes.IntegerType);
      boolean isLong = type.equals(DataTypes.LongType);
      return (selected, values, nulls) -> {
        ColumnVector vector = field.in(selected, nulls);
        int[] rows = selected.rows();
        for (int i = 0; vector != null && i < selected.count(); i++) {
          if (!nulls[i]) {
            values[i] =
                isInt
                    ? vector.getInt(rows[i])
                    : isLong ? (double) vector.getLong(rows[i]) : vector.getDouble(rows[i]);
          }
        }
      };
    }
  }

  /** As in Spark, the right is evaluated only where the left is not null. */
  record Arithmetic(Operator operator, BatchValue left, BatchValue right) implements BatchValue {
    @Override
    public Filler open() {
      Filler first = left.open();
      Part second = new Part(right);
      long[] present = new long[Selection.MOST];
      double[] others = new double[Selection.MOST];
      return (selected, values, nulls) -> {
        first.fill(selected, values, nulls);
        for (int i = 0; i < selected.count(); i++) {
          present[i] = nulls[i] ? 0 : 1;
        }
        second.fill(selected, present, 1, others, nulls);
        for (int i = 0; i < selected.count(); i++) {
          values[i] =
              operator == Operator.MULTIPLY
                  ? values[i] * others[i]
                  : operator == Operator.ADD ? values[i] + others[i] : values[i] - others[i];
        }
      };
    }
  }

  record Branch(BatchTest test, BatchValue ifTrue, BatchValue otherwise) implements BatchValue {
    @Override
    public Filler open() {
      BiConsumer<Selection, long[]> tested = test.open();
      Part first = new Part(ifTrue);
      Filler constant = otherwise instanceof Constant ? otherwise.open() : null;
      Part second = new Part(otherwise);
      long[] passes = new long[Selection.MOST];
      return (selected, values, nulls) -> {
        tested.accept(selected, passes);
        if (constant != null) {
          constant.fill(selected, values, nulls);
        } else {
          second.fill(selected, passes, 0, values, nulls);
        }
        first.fill(selected, passes, 1, values, nulls);
      };
    }
  }

  record Generated(RowSteps projection, Memo.Inputs inputs) implements BatchValue {
    /** The bits of a NaN that {@link Double#doubleToLongBits} never gives. */
    private static final long NULL = -1;

    @Override
    public Filler open() {
      Function<InternalRow, @Nullable InternalRow> compiled = projection.compile();
      Memo memo =
          new Memo(
              inputs,
              row -> {
                InternalRow value = requireNonNull(compiled.apply(row));
                return value.isNullAt(0) ? NULL : Double.doubleToLongBits(value.getDouble(0));
              });
      long[] bits = new long[Selection.MOST];
      return (selected, values, nulls) -> {
        memo.apply(selected, bits);
        for (int i = 0; i < selected.count(); i++) {
          values[i] = Double.longBitsToDouble(bits[i]);
          nulls[i] = bits[i] == NULL;
        }
      };
    }
  }
}
