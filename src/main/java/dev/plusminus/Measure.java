package dev.plusminus;

import static java.util.Objects.requireNonNull;

import dev.plusminus.input.Coefficients;
import dev.plusminus.input.Columns;
import dev.plusminus.input.Input;
import dev.plusminus.measure.Measured;
import dev.plusminus.result.BadInputException;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.jspecify.annotations.Nullable;

/**
 * The number that each row gives. A row without one is skipped, as in SQL's {@code avg}. Immutable.
 */
public final class Measure {
  private final @Nullable String name;
  private final @Nullable String sql;
  private final @Nullable Column column;
  private final @Nullable Weights weights;

  private Measure(
      @Nullable String name,
      @Nullable String sql,
      @Nullable Column column,
      @Nullable Weights weights) {
    this.name = name;
    this.sql = sql;
    this.column = column;
    this.weights = weights;
  }

  /**
   * A numeric or boolean column. The name is literal: dots, spaces and backticks are part of it.
   */
  public static Measure column(String name) {
    return new Measure(requireNonNull(name), null, null, null);
  }

  /** A SQL expression, such as {@code arr_delay > 60} or {@code trip.miles * 1.609}. */
  public static Measure expr(String sql) {
    return new Measure(null, requireNonNull(sql), null, null);
  }

  /** A Spark column, such as the call of a UDF. */
  public static Measure of(Column column) {
    return new Measure(null, null, requireNonNull(column), null);
  }

  /**
   * w'X, where the weights say what X is: the columns that they name, the column that their model
   * was fitted on, or for {@link Weights#pca} all numeric columns.
   */
  public static Measure projection(Weights weights) {
    return new Measure(null, null, null, requireNonNull(weights));
  }

  /** w'X, where X is this measure: an array of numbers, or a dense or sparse MLlib vector. */
  public Measure weightedBy(Weights weights) {
    return new Measure(name, sql, column, requireNonNull(weights));
  }

  /** Whether the weights come from the data. */
  boolean needsFitting() {
    return weights != null && weights.needFitting();
  }

  /** Reads the weights, if there are any and they are known. */
  @Nullable Coefficients coefficients(SparkSession spark) {
    return weights == null ? null : weights.load(spark);
  }

  Measured resolve(Input input, @Nullable Coefficients known, boolean counted) {
    boolean hasOwn = name != null || sql != null || column != null;
    if (weights == null) {
      if (counted) {
        return Measured.presence(input, toString(), asColumn(input));
      }
      return name != null
          ? Measured.column(input, name)
          : Measured.expression(input, toString(), asColumn(input));
    }
    if (counted) {
      throw new BadInputException("count takes no --weights.");
    }
    if (known != null && !known.names().isEmpty()) {
      if (hasOwn) {
        throw new BadInputException(
            "These weights name their columns, so leave out --column and --expr. For an array or"
                + " vector, give index,weight.");
      }
      return Measured.projection(input, known);
    }
    if (hasOwn) {
      return Measured.projection(input, toString(), asColumn(input), known);
    }
    if (known == null) {
      return Measured.allNumericColumns(input);
    }
    String fittedOn = known.column();
    if (fittedOn == null) {
      throw new BadInputException(
          "These weights go by index, so name the array or vector with --column.");
    }
    return column(fittedOn).weightedBy(weights).resolve(input, known, false);
  }

  private Column asColumn(Input input) {
    return name != null
        ? Columns.literal(new Columns(input).find(name))
        : sql != null ? functions.expr(sql) : requireNonNull(column);
  }

  @Override
  public String toString() {
    return name != null ? name : sql != null ? sql : column != null ? column.toString() : "w'X";
  }
}
