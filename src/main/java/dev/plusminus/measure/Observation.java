package dev.plusminus.measure;

import dev.plusminus.result.BadInputException;
import dev.plusminus.stats.GroupKey;
import dev.plusminus.stats.Tally;
import java.io.Serializable;
import java.math.BigDecimal;
import java.util.Arrays;
import java.util.List;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.Decimal;
import org.jspecify.annotations.Nullable;

/**
 * What is taken from one selected row: its value, checked, and its group. The row holds the
 * measure's columns, then the grouping columns, then perhaps a flag for lying in both of two
 * populations.
 *
 * @param what the measure, as messages name it
 * @param at where each of those columns is in the row
 */
@SuppressWarnings("ArrayRecordComponent") // Read for every row.
public record Observation(
    String what,
    RowValue value,
    List<DataType> groupTypes,
    boolean refusesOverlap,
    Allowed allowed,
    int[] at)
    implements Serializable {

  /** The values that a rule or a variance model can take, and what imposes that. */
  public record Allowed(double lowest, double highest, String by) implements Serializable {
    public static final Allowed FINITE = new Allowed(-Double.MAX_VALUE, Double.MAX_VALUE, "");
  }

  public Observation withValue(RowValue other) {
    return new Observation(what, other, groupTypes, refusesOverlap, allowed, at);
  }

  public Observation allowing(Allowed other) {
    return new Observation(what, value, groupTypes, refusesOverlap, other, at);
  }

  /** The same for rows whose columns are at other places. */
  public Observation placedAt(int[] places) {
    return new Observation(what, value, groupTypes, refusesOverlap, allowed, places);
  }

  /** Whether the row is one number and nothing else. */
  public boolean isScalar() {
    return value instanceof RowValue.Scalar && at.length == 1;
  }

  /** NaN if the row has no value; see {@link RowValue#isNotANumber}. */
  public double read(InternalRow row) {
    if (refusesOverlap && row.getBoolean(at[at.length - 1])) {
      throw new BadInputException(
          "--first and --second overlap: some rows pass both. Make them exclusive, or use"
              + " --population table with random sampling.");
    }
    return check(value.read(row, at));
  }

  public double check(double read) {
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

  public GroupKey key(InternalRow row) {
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
      Object stored = column.apply(i);
      values[i] = stored == null ? null : plain(stored);
    }
    return new GroupKey(Arrays.asList(values));
  }

  private static Object plain(Object stored) {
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
    return stored instanceof Boolean ? stored : stored.toString();
  }

  /** Adds a row as a unit of its own. One without a value is a unit only if {@code emptyIsUnit}. */
  public void addRow(InternalRow row, Tally tally, boolean emptyIsUnit) {
    double read = read(row);
    tally.addRow(key(row), read, RowValue.isNotANumber(read), emptyIsUnit);
  }
}
