package dev.plusminus.plan.measure;

import static java.util.Objects.requireNonNull;

import dev.plusminus.plan.weights.Coefficients;
import dev.plusminus.plan.weights.Fit;
import dev.plusminus.result.BadInputException;
import dev.plusminus.source.input.Columns;
import dev.plusminus.source.input.Input;
import java.util.Optional;
import java.util.function.Function;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.StructField;
import org.jspecify.annotations.Nullable;

/**
 * A measure as the user gave it: a column's name, SQL or a Spark column, perhaps with weights.
 *
 * @param loader reads the weights; null without any, or if they are to be fitted
 * @param fit finds them in the data
 */
public record MeasureSpec(
    @Nullable String name,
    @Nullable String sql,
    @Nullable Column column,
    @Nullable Function<SparkSession, Coefficients> loader,
    @Nullable Fit fit) {
  public MeasureSpec weightedBy(
      @Nullable Function<SparkSession, Coefficients> weights, @Nullable Fit fitted) {
    return new MeasureSpec(name, sql, column, weights, fitted);
  }

  /** Whether the weights come from the data. */
  public boolean needsFitting() {
    return fit != null;
  }

  public ResolvedMeasure resolve(Input input, @Nullable Coefficients known, boolean counted) {
    boolean hasOwn = name != null || sql != null || column != null;
    if (loader == null && fit == null) {
      if (counted) {
        return ResolvedMeasure.presence(input, toString(), asColumn(input));
      }
      return name != null
          ? ResolvedMeasure.column(input, name)
          : ResolvedMeasure.expression(input, toString(), asColumn(input));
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
      return ResolvedMeasure.projection(input, known);
    }
    if (known == null) {
      Optional<StructField> response =
          requireNonNull(fit).response().map(new Columns(input)::scalar);
      ResolvedMeasure features =
          hasOwn
              ? ResolvedMeasure.projection(input, toString(), asColumn(input), null)
              : ResolvedMeasure.allNumericColumns(input, response, fit.option());
      return response.map(features::withResponse).orElse(features);
    }
    if (hasOwn) {
      return ResolvedMeasure.projection(input, toString(), asColumn(input), known);
    }
    if (known.column() == null) {
      throw new BadInputException(
          "These weights go by index, so name the array or vector with --column.");
    }
    return new MeasureSpec(known.column(), null, null, loader, null).resolve(input, known, false);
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
