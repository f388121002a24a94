package dev.plusminus;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.plusminus.result.Estimate;
import dev.plusminus.result.Population;
import dev.plusminus.result.Sampling;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;

/** Holds our answers against Spark's own scan of every row. */
public final class Agreement {
  private static final SparkSession UNPRUNED = TestSpark.session().newSession();

  static {
    UNPRUNED.conf().set("spark.sql.parquet.filterPushdown", false);
  }

  private Agreement() {}

  /** A session in which Spark drops no row on statistics. */
  public static SparkSession unpruned() {
    return UNPRUNED;
  }

  /**
   * A request that reads every unit through a sampler, in several queries, so that no row group is
   * read in one piece. For a process, Spark's own scan never takes over.
   */
  public static Request census(Request request, Sampling sampling) {
    return request
        .sampling(sampling)
        .population(Population.PROCESS)
        .within(1e-300)
        .pilot(8)
        .unseen(0.5)
        .seed(1);
  }

  /** The mean of an expression, its count, and the count of the rows that pass the filter. */
  public static Row sparksAnswer(Dataset<Row> data, String expression, String filter) {
    return data.where(filter)
        .select(functions.expr(expression).cast("double").as("v"))
        .selectExpr(
            "avg(nanvl(v, null))", "count(nanvl(v, null))", "count(*)", "max(abs(nanvl(v, null)))")
        .first();
  }

  public static void assertSame(Estimate ours, Row spark, String what) {
    assertThat(ours.rowsSampled()).as(what).isEqualTo(spark.getLong(1));
    assertThat(ours.rowsSampled() + ours.rowsSkipped()).as(what).isEqualTo(spark.getLong(2));
    assertThat(ours.estimate())
        .as(what)
        .isCloseTo(spark.getDouble(0), within(1e-12 * spark.getDouble(3)));
  }
}
