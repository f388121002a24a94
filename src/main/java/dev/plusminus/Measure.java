package dev.plusminus;

import static java.util.Objects.requireNonNull;

import dev.plusminus.plan.measure.MeasureSpec;
import org.apache.spark.sql.Column;
import org.jspecify.annotations.Nullable;

/**
 * The number that each row gives. A row without one is skipped, as in SQL's {@code avg}. Immutable.
 */
public final class Measure {
  final MeasureSpec spec;

  private Measure(MeasureSpec spec) {
    this.spec = spec;
  }

  private Measure(@Nullable String name, @Nullable String sql, @Nullable Column column) {
    this(new MeasureSpec(name, sql, column, null, null));
  }

  /**
   * A numeric or boolean column. The name is literal: dots, spaces and backticks are part of it.
   */
  public static Measure column(String name) {
    return new Measure(requireNonNull(name), null, null);
  }

  /** A SQL expression, such as {@code arr_delay > 60} or {@code trip.miles * 1.609}. */
  public static Measure expr(String sql) {
    return new Measure(null, requireNonNull(sql), null);
  }

  /** A Spark column, such as the call of a UDF. */
  public static Measure of(Column column) {
    return new Measure(null, null, requireNonNull(column));
  }

  /**
   * w'X, where the weights say what X is: the columns that they name, the column that their model
   * was fitted on, or for fitted weights all numeric columns but the response.
   */
  public static Measure projection(Weights weights) {
    return new Measure(null, null, null).weightedBy(weights);
  }

  /** w'X, where X is this measure: an array of numbers, or a dense or sparse MLlib vector. */
  public Measure weightedBy(Weights weights) {
    return new Measure(spec.weightedBy(weights.loader, weights.fit));
  }

  @Override
  public String toString() {
    return spec.toString();
  }
}
