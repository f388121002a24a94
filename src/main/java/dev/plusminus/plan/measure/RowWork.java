package dev.plusminus.plan.measure;

import static java.util.Objects.requireNonNull;

import dev.plusminus.plan.scan.Expressions;
import dev.plusminus.result.BadInputException;
import dev.plusminus.rule.Constant;
import dev.plusminus.rule.Goal;
import dev.plusminus.stats.GroupKey;
import dev.plusminus.stats.Observation;
import java.io.Serializable;
import java.math.BigDecimal;
import java.util.List;
import java.util.function.Function;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.DataType;
import org.jspecify.annotations.Nullable;

/**
 * What is taken from one selected row: its value, checked, and its group. The row holds the
 * measure's columns, then the grouping columns, then perhaps a flag for lying in both of two
 * populations.
 *
 * @param what the measure, as messages name it
 * @param features X, if the measure is a projection
 * @param at where each of those columns is in the row
 */
@SuppressWarnings("ArrayRecordComponent") // Read for every row.
public record RowWork(
    String what,
    RowValue value,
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

  public RowWork withValue(RowValue other) {
    return new RowWork(what, other, features, groupTypes, refusesOverlap, allowed, at);
  }

  public RowWork allowing(Allowed other) {
    return new RowWork(what, value, features, groupTypes, refusesOverlap, other, at);
  }

  /** The same for rows whose columns are at other places. */
  public RowWork placedAt(int[] places) {
    return new RowWork(what, value, features, groupTypes, refusesOverlap, allowed, places);
  }

  /** Whether the row is one number and nothing else. */
  public boolean isScalar() {
    return value instanceof RowValue.Scalar && at.length == 1;
  }

  /** Whether {@link ValueBuffer#addColumns} can take its value from whole columns. */
  public boolean isColumnar() {
    return isScalar()
        || (value instanceof RowValue.WeightedSum sum && at.length == sum.weights().length);
  }

  /** For use in one task. It fills the same observation for each row. */
  public Function<InternalRow, Observation> reader() {
    Observation observation = new Observation(0);
    return row -> {
      if (refusesOverlap && row.getBoolean(at[at.length - 1])) {
        throw new BadInputException(
            "--first and --second overlap: some rows pass both. Make them exclusive, or use"
                + " --population table with random sampling.");
      }
      observation.value = check(value.read(row, at));
      observation.key = key(row);
      return observation;
    };
  }

  public @Nullable Vector vector(InternalRow row) {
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
    return Expressions.key(row, i -> at[first + i], groupTypes);
  }
}
