package dev.plusminus;

import static java.util.Objects.requireNonNull;

import dev.plusminus.plan.weights.Coefficients;
import dev.plusminus.plan.weights.Fit;
import dev.plusminus.plan.weights.Lasso;
import dev.plusminus.plan.weights.PrincipalComponent;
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

  final @Nullable Fit fit;

  private Weights(Function<SparkSession, Coefficients> loader) {
    this.loader = loader;
    this.fit = null;
  }

  private Weights(Fit fit) {
    this.loader = null;
    this.fit = fit;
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
    return new Weights(PrincipalComponent.DENSE);
  }

  /**
   * The same with at most so many weights that are not 0. Of named columns, only those are then
   * read.
   */
  public static Weights sparsePca(int nonzero) {
    return new Weights(new PrincipalComponent(nonzero));
  }

  /**
   * The coefficients of a lasso for a response column, fitted in the same way. Its penalty follows
   * from the response's spread.
   */
  public static Weights lasso(String response) {
    return new Weights(new Lasso(requireNonNull(response), null));
  }

  /**
   * The same with a penalty, which is MLlib's {@code regParam}. A larger one keeps fewer columns.
   */
  public static Weights lasso(String response, double penalty) {
    return new Weights(new Lasso(requireNonNull(response), penalty));
  }
}
