package dev.plusminus.plan.weights;

import dev.plusminus.result.BadInputException;
import dev.plusminus.result.Warning;
import java.util.Arrays;
import java.util.List;
import org.apache.spark.ml.linalg.Vector;
import org.jspecify.annotations.Nullable;

/**
 * The weights of a projection, by column name or by index into one column.
 *
 * @param names empty if the weights go by index
 * @param indices rising; empty if the weights go by name
 * @param length the length that each vector must have; negative if any that holds the indices will
 *     do
 * @param column the vector column that a saved model was fitted on
 */
@SuppressWarnings("ArrayRecordComponent") // A million boxed weights would be too large to ship.
public record Coefficients(
    List<String> names,
    int[] indices,
    double[] values,
    int length,
    @Nullable String column,
    List<Warning> warnings) {
  /** With 12 bytes each, these ship to every task in a few tens of megabytes. */
  public static final int MOST = 4_000_000;

  /** Spark takes minutes to plan a query of many more columns than this. */
  public static final int MOST_NAMED = 20_000;

  public Coefficients {
    if (values.length > (names.isEmpty() ? MOST : MOST_NAMED)) {
      throw tooMany(!names.isEmpty());
    }
    if (Arrays.stream(values).anyMatch(value -> !Double.isFinite(value))) {
      throw new BadInputException("Every weight must be a finite number.");
    }
    if (Arrays.stream(values).allMatch(value -> value == 0)) {
      throw new BadInputException(
          "The weights are empty or all zero, so there is nothing to estimate.");
    }
  }

  static BadInputException tooMany(boolean named) {
    return new BadInputException(
        "There are more than %,d weights%s, which is the limit.",
        named ? MOST_NAMED : MOST, named ? " by column name" : "");
  }

  public static Coefficients named(List<String> names, double[] values) {
    return new Coefficients(List.copyOf(names), new int[0], values, -1, null, List.of());
  }

  public static Coefficients of(Vector vector) {
    org.apache.spark.ml.linalg.SparseVector sparse = vector.toSparse();
    return new Coefficients(
        List.of(),
        sparse.indices().clone(),
        sparse.values().clone(),
        vector.size(),
        null,
        List.of());
  }
}
