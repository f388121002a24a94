package dev.plusminus.plan.weights;

import dev.plusminus.result.BadInputException;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.apache.commons.math3.stat.StatUtils;
import org.apache.spark.ml.linalg.SparseVector;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.ml.regression.LinearRegression;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/**
 * MLlib's lasso, without its intercept. It minimises Σ(y − b − w'x)²/2n + λ·Σσⱼ·|wⱼ|, where σⱼ is
 * the standard deviation of column j.
 *
 * @param penalty λ; null for σ·√(2·ln(2p)/n), with the response's σ, at which a column that
 *     explains nothing seldom gets a weight
 */
public record Lasso(String column, @Nullable Double penalty) implements Fit {

  /** Three times MLlib's default. The search ends sooner once it has settled. */
  private static final int MOST_STEPS = 300;

  private static final StructType SCHEMA =
      new StructType()
          .add("label", DataTypes.DoubleType)
          .add("features", org.apache.spark.ml.linalg.SQLDataTypes.VectorType());

  public Lasso {
    if (penalty != null && !(penalty > 0 && Double.isFinite(penalty))) {
      throw new BadInputException("--penalty must be a number above 0, not %s.", penalty);
    }
  }

  @Override
  public Optional<String> response() {
    return Optional.of(column);
  }

  @Override
  public boolean isSparse() {
    return true;
  }

  @Override
  public String option() {
    return "--weights lasso";
  }

  @Override
  public double[] weights(List<Vector> rows, SparkSession spark) {
    int width = lengthOf(rows) - 1;
    double variance =
        StatUtils.variance(rows.stream().mapToDouble(row -> row.apply(width)).toArray());
    if (!(variance > 0) || rows.stream().anyMatch(row -> !Double.isFinite(Vectors.norm(row, 2)))) {
      throw new BadInputException(
          "The rows kept apart for --weights lasso are not finite, or \"%s\" is the same in all of"
              + " them.",
          column);
    }
    double lambda =
        penalty != null ? penalty : Math.sqrt(2 * variance * Math.log(2.0 * width) / rows.size());
    List<Row> labelled =
        rows.stream().map(row -> RowFactory.create(row.apply(width), withoutLast(row))).toList();
    // One partition, so that the rounding does not depend on the cores.
    double[] weights =
        new LinearRegression()
            .setElasticNetParam(1)
            .setRegParam(lambda)
            .setMaxIter(MOST_STEPS)
            .fit(spark.createDataFrame(labelled, SCHEMA).coalesce(1))
            .coefficients()
            .toArray();
    if (Arrays.stream(weights).allMatch(weight -> weight == 0)) {
      throw new BadInputException(
          "At a penalty of %.3g the lasso finds no column that explains \"%s\". Lower --penalty.",
          lambda, column);
    }
    return weights;
  }

  private static Vector withoutLast(Vector row) {
    SparseVector sparse = row.toSparse();
    int length = row.size() - 1;
    int count = sparse.numActives() - (row.apply(length) == 0 ? 0 : 1);
    return Vectors.sparse(
        length, Arrays.copyOf(sparse.indices(), count), Arrays.copyOf(sparse.values(), count));
  }
}
