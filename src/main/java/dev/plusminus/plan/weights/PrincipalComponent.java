package dev.plusminus.plan.weights;

import dev.plusminus.result.BadInputException;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.SplittableRandom;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;

/**
 * The first principal component of some rows, by power iteration. MLlib's PCA would form the p × p
 * covariance matrix, which wide and sparse rows do not allow.
 */
public final class PrincipalComponent {
  private static final int MOST_STEPS = 300;
  private static final double SETTLED = 1e-14;

  private PrincipalComponent() {}

  /** A unit vector whose largest entry is positive. */
  public static double[] of(List<Vector> rows) {
    if (rows.size() < 2) {
      throw new BadInputException(
          "There are too few rows with values to keep some apart for --weights pca.");
    }
    int length = rows.get(0).size();
    if (length > Coefficients.MOST) {
      throw Coefficients.tooMany(false);
    }
    if (rows.stream().anyMatch(row -> row.size() != length)) {
      throw new BadInputException("--weights pca needs vectors of one length, and these differ.");
    }
    double[] direction = new SplittableRandom(0).doubles(length, -1, 1).toArray();
    for (int step = 0; step < MOST_STEPS; step++) {
      double[] next = timesCovariance(rows, direction);
      double norm = Vectors.norm(Vectors.dense(next), 2);
      if (!(norm > 0 && Double.isFinite(norm))) {
        throw new BadInputException(
            "The rows kept apart for --weights pca are all equal, or not finite, so they have no"
                + " principal component.");
      }
      Arrays.setAll(next, i -> next[i] / norm);
      double change = Vectors.sqdist(Vectors.dense(next), Vectors.dense(direction));
      direction = next;
      if (change < SETTLED) {
        break;
      }
    }
    DoubleSummaryStatistics range = Arrays.stream(direction).summaryStatistics();
    return range.getMax() >= -range.getMin()
        ? direction
        : Arrays.stream(direction).map(value -> 0 - value).toArray();
  }

  /**
   * Σ(sᵢ − s̄)·xᵢ for the scores sᵢ = xᵢ·v. The centred scores add up to 0, so xᵢ need not be
   * centred.
   */
  private static double[] timesCovariance(List<Vector> rows, double[] direction) {
    Vector along = Vectors.dense(direction);
    double first = rows.get(0).dot(along);
    double[] scores = rows.stream().mapToDouble(row -> row.dot(along) - first).toArray();
    double mean = Arrays.stream(scores).average().orElseThrow();
    double[] product = new double[direction.length];
    for (int i = 0; i < scores.length; i++) {
      Vector row = rows.get(i);
      int[] indices =
          row instanceof org.apache.spark.ml.linalg.SparseVector sparse ? sparse.indices() : null;
      double[] values =
          row instanceof org.apache.spark.ml.linalg.SparseVector sparse
              ? sparse.values()
              : row.toArray();
      for (int j = 0; j < values.length; j++) {
        product[indices == null ? j : indices[j]] += (scores[i] - mean) * values[j];
      }
    }
    return product;
  }
}
