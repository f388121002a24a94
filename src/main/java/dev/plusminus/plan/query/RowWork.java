package dev.plusminus.plan.query;

import static java.util.Objects.requireNonNull;

import dev.plusminus.result.BadInputException;
import dev.plusminus.rule.Constant;
import dev.plusminus.rule.Goal;
import dev.plusminus.stats.GroupKey;
import dev.plusminus.stats.KeyText;
import dev.plusminus.stats.Observation;
import java.io.Serializable;
import java.math.BigDecimal;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.Decimal;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;

/**
 * What is taken from one selected row: its values, checked, and its group. The row holds the
 * measure's columns, then the grouping columns, then perhaps a flag for lying in both of two
 * populations.
 *
 * @param what the measure, as messages name it
 * @param values how each value follows from the row, which has their columns one after another
 * @param features X, if the measure is a projection
 * @param at where each of those columns is in the row
 */
@SuppressWarnings("ArrayRecordComponent") // Read for every row.
public record RowWork(
    String what,
    List<Value> values,
    @Nullable Features features,
    List<DataType> groupTypes,
    boolean refusesOverlap,
    Allowed allowed,
    int[] at)
    implements Serializable {

  /** The values that a rule or a variance model can take, and what imposes that. */
  public record Allowed(double lowest, double highest, String by) implements Serializable {
    public static final Allowed FINITE = new Allowed(-Double.MAX_VALUE, Double.MAX_VALUE, "");

    public static Allowed by(Goal goal) {
      return switch (goal.variance()) {
        case POISSON ->
            new Allowed(0, Double.MAX_VALUE, "the counts that --variance poisson is for");
        case BINOMIAL -> new Allowed(0, 1, "the range from 0 to 1 that --variance binomial is for");
        case SAMPLE, JACKKNIFE ->
            goal.constants()
                .find(Constant.BOUNDS)
                .map(
                    bounds ->
                        new Allowed(
                            bounds.lower(),
                            bounds.upper(),
                            "the bounds ["
                                + bounds.lower()
                                + ", "
                                + bounds.upper()
                                + "]. Widen --bounds"))
                .orElse(FINITE);
      };
    }
  }

  /** One value, and the place among the selected columns of the first that it reads. */
  public record Value(RowValue reader, int firstColumn) implements Serializable {}

  /** The same with one value, which reads the first columns. */
  public RowWork withValue(RowValue other) {
    return new RowWork(
        what, List.of(new Value(other, 0)), features, groupTypes, refusesOverlap, allowed, at);
  }

  public RowWork allowing(Allowed other) {
    return new RowWork(what, values, features, groupTypes, refusesOverlap, other, at);
  }

  /** The same for rows whose columns are at other places. */
  RowWork placedAt(int[] places) {
    return new RowWork(what, values, features, groupTypes, refusesOverlap, allowed, places);
  }

  public RowValue first() {
    return values.get(0).reader();
  }

  /** Whether the row is one number and nothing else. */
  boolean isScalar() {
    return first() instanceof RowValue.Scalar && at.length == 1;
  }

  /** Whether {@link ValueBuffer#addColumns} can take its value from whole columns. */
  boolean isColumnar() {
    return isScalar()
        || (first() instanceof WeightedSum sum
            && values.size() == 1
            && at.length == sum.weights().length);
  }

  /** For use in one task. It fills the same observation for each row. */
  Function<InternalRow, Observation> reader() {
    Observation observation = new Observation(new double[values.size()]);
    RowValue[] readers = values.stream().map(Value::reader).toArray(RowValue[]::new);
    int[][] places =
        values.stream()
            .map(value -> Arrays.copyOfRange(at, value.firstColumn(), at.length))
            .toArray(int[][]::new);
    return row -> {
      if (refusesOverlap && row.getBoolean(at[at.length - 1])) {
        throw new BadInputException(
            "--first and --second overlap: some rows pass both. Make them exclusive, or use"
                + " --population table with random sampling.");
      }
      for (int i = 0; i < readers.length; i++) {
        double value = check(readers[i].read(row, places[i]));
        observation.values[Double.isNaN(value) ? 0 : i] = value;
      }
      observation.key = key(row);
      return observation;
    };
  }

  @Nullable Vector vector(InternalRow row) {
    return requireNonNull(features).vector(row, at);
  }

  double check(double read) {
    if (read < allowed.lowest() || read > allowed.highest()) {
      throw Double.isInfinite(read)
          ? new BadInputException(
              "%s has an infinite value, so it has no mean. Leave such rows out with --where.",
              what)
          : new BadInputException(
              "%s has the value %s, which is outside %s.",
              what, BigDecimal.valueOf(read).stripTrailingZeros().toPlainString(), allowed.by());
    }
    return read;
  }

  private GroupKey key(InternalRow row) {
    if (groupTypes.isEmpty()) {
      return GroupKey.ALL;
    }
    int first = at.length - groupTypes.size() - (refusesOverlap ? 1 : 0);
    return key(i -> row.isNullAt(at[first + i]) ? null : row.get(at[first + i], groupTypes.get(i)));
  }

  /** The key whose columns have these values, as Spark stores them. */
  public GroupKey key(java.util.function.IntFunction<@Nullable Object> column) {
    @Nullable Object[] values = new Object[groupTypes.size()];
    for (int i = 0; i < values.length; i++) {
      values[i] = plain(column.apply(i));
    }
    return new GroupKey(Arrays.asList(values));
  }

  /** A value as Spark stores it, as a {@link GroupKey} has it. */
  public static @Nullable Object plain(@Nullable Object stored) {
    if (stored instanceof Decimal decimal) {
      return decimal.toJavaBigDecimal();
    }
    // Adding 0 joins −0.0 to 0.0, as SQL does.
    if (stored instanceof Double number) {
      return number + 0.0;
    }
    if (stored instanceof Float number) {
      return Double.parseDouble(number.toString()) + 0.0;
    }
    if (stored instanceof Number number) {
      return number.longValue();
    }
    if (stored instanceof UTF8String text) {
      return KeyText.of(text.getBytes());
    }
    return stored == null || stored instanceof Boolean ? stored : stored.toString();
  }
}
