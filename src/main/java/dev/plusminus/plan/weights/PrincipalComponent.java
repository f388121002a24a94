package dev.plusminus.plan.weights;

import dev.plusminus.result.BadInputException;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.SplittableRandom;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.SparkSession;

/**
 * The first principal component of some rows, by power iteration. MLlib's PCA would form the p × p
 * covariance matrix, which wide and sparse rows do not allow.
 *
 * <p>A sparse one goes on from there by the truncated power method of Yuan and Zhang: each step
 * keeps only the largest entries.
 *
 * @param nonzero the most weights that may differ from 0
 */
public record PrincipalComponent(int nonzero) implements Fit {
  public static final PrincipalComponent DENSE = new PrincipalComponent(Integer.MAX_VALUE);

  private static final int MOST_STEPS = 300;
  private static final double SETTLED = 1e-14;

  public PrincipalComponent {
    if (nonzero < 1) {
      throw new BadInputException("--nonzero must be at least 1, not %d.", nonzero);
    }
  }

  @Override
  public boolean isSparse() {
    return !equals(DENSE);
  }

  @Override
  public String option() {
    return "--weights pca";
  }

  /** A unit vector whose largest entry is positive. */
  @Override
  public double[] weights(List<Vector> rows, SparkSession spark) {
    int length = lengthOf(rows);
    double[] dense = settle(rows, new SplittableRandom(0).doubles(length, -1, 1).toArray(), length);
    double[] direction = nonzero < length ? settle(rows, dense, nonzero) : dense;
    DoubleSummaryStatistics range = Arrays.stream(direction).summaryStatistics();
    return range.getMax() >= -range.getMin()
        ? direction
        : Arrays.stream(direction).map(value -> 0 - value).toArray();
  }

  private static double[] settle(List<Vector> rows, double[] direction, int kept) {
    for (int step = 0; step < MOST_STEPS; step++) {
      double[] next = timesCovariance(rows, direction);
      keepLargest(next, kept);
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
    return direction;
  }

  /** Of equal entries, the earlier ones stay. */
  private static void keepLargest(double[] entries, int count) {
    if (count < entries.length) {
      double least =
          Arrays.stream(entries).map(Math::abs).sorted().toArray()[entries.length - count];
      long ties = count - Arrays.stream(entries).filter(entry -> Math.abs(entry) > least).count();
      for (int i = 0; i < entries.length; i++) {
        double size = Math.abs(entries[i]);
        if (size < least || (size == least && ties-- <= 0)) {
          entries[i] = 0;
        }
      }
    }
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
