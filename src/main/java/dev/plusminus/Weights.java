package dev.plusminus;

import dev.plusminus.plan.weights.Coefficients;
import dev.plusminus.plan.weights.SavedModel;
import dev.plusminus.plan.weights.WeightsFile;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import org.apache.spark.ml.Transformer;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;

/** The w of a projection w'X. Immutable. */
public final class Weights {
  /** Null if they are to be fitted. */
  final @Nullable Function<SparkSession, Coefficients> loader;

  private Weights(@Nullable Function<SparkSession, Coefficients> loader) {
    this.loader = loader;
  }

  private static Weights known(Coefficients coefficients) {
    return new Weights(spark -> coefficients);
  }

  /** Weights by column name. Only the columns with non-zero weight are read. */
  public static Weights of(Map<String, Double> byColumn) {
    Map<String, Double> sorted = new TreeMap<>(byColumn);
    return known(
        Coefficients.named(
            List.copyOf(sorted.keySet()),
            sorted.values().stream().mapToDouble(weight -> weight).toArray()));
  }

  /** One weight for each element of an array or vector. */
  public static Weights of(double... byIndex) {
    return of(Vectors.dense(byIndex));
  }

  /** One weight for each element of an array or vector, as a dense or sparse MLlib vector. */
  public static Weights of(Vector byIndex) {
    return known(Coefficients.of(byIndex));
  }

  /**
   * The first component of a {@code PCAModel}, or the coefficients of a {@code
   * LinearRegressionModel} without its intercept. Either may be in a {@code PipelineModel}, after a
   * {@code VectorAssembler}.
   */
  public static Weights ofModel(Transformer model) {
    return known(SavedModel.of(model));
  }

  /**
   * A CSV file of {@code column,weight} or {@code index,weight}, or the folder of a saved model.
   */
  public static Weights read(String path) {
    return new Weights(spark -> WeightsFile.read(spark, path));
  }

  /** The first principal component, fitted on up to 1,000 rows that are kept out of the sample. */
  public static Weights pca() {
    return new Weights(null);
  }
}
