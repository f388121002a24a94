package dev.plusminus.source.rows;

import dev.plusminus.stats.Observation;
import dev.plusminus.stats.Tally;
import java.io.Serializable;
import java.util.Optional;
import java.util.function.Function;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.ml.linalg.Vector;
import org.jspecify.annotations.Nullable;

/**
 * Every row of a query, as Spark's own scan gives them. Only the {@link Reader} looks inside one.
 */
public interface RowSource {
  /**
   * The rows, with their measure not yet evaluated. It may run shuffles, so it belongs in a query.
   */
  JavaRDD<Object> rows();

  /**
   * Those for which a public method of {@code gate} returns true, called inside Spark's generated
   * loop; empty if the query has none. A task sees the same copy of the gate as that loop does.
   */
  Optional<JavaRDD<Object>> rowsPassing(Serializable gate, String method);

  Reader reader();

  /** The exact answer, in one query. Each row with a value is a unit of the tally. */
  Tally scanAll();

  ScanAccounts accounts();

  /** Goes to the executors. A function that it gives is for one task, and may reuse its answers. */
  interface Reader extends Serializable {
    Function<Object, Observation> observations();

    /** The X of a projection; null where a row lacks some of it. */
    Function<Object, @Nullable Vector> vectors();

    /** A row that lasts, where the scan reuses its own. */
    Object copy(Object row);

    long bytesOf(Object row);
  }
}
