package dev.plusminus.plan.weights;

import dev.plusminus.result.BadInputException;
import java.util.List;
import java.util.Optional;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.sql.SparkSession;

/** A way to find weights from some of a table's own rows. */
public interface Fit {
  /** One weight for each element of X. With a response, that is the last element of each row. */
  double[] weights(List<Vector> rows, SparkSession spark);

  /** The column that the weights are to explain. */
  default Optional<String> response() {
    return Optional.empty();
  }

  /** Whether most weights are meant to be 0. */
  boolean isSparse();

  /** The option, as messages name it. */
  String option();

  /** The length of the rows. It refuses those that no weights can be fitted on. */
  default int lengthOf(List<Vector> rows) {
    if (rows.size() < 2) {
      throw new BadInputException(
          "There are too few rows with values to keep some apart for %s.", option());
    }
    int length = rows.get(0).size();
    if (length > Coefficients.MOST) {
      throw Coefficients.tooMany(false);
    }
    if (rows.stream().anyMatch(row -> row.size() != length)) {
      throw new BadInputException("%s needs vectors of one length, and these differ.", option());
    }
    return length;
  }
}
