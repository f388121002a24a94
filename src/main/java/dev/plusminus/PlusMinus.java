package dev.plusminus;

import static java.util.Objects.requireNonNull;

import dev.plusminus.result.Estimate;
import dev.plusminus.rule.Quantity;
import java.util.Arrays;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Encoders;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/**
 * Starts a request.
 *
 * <pre>{@code
 * Estimate delay = PlusMinus.mean("arr_delay").where("origin = 'JFK'").within(2).run(flights);
 * }</pre>
 */
public final class PlusMinus {
  private PlusMinus() {}

  /** The mean of a column, by its literal name. The mean of a boolean is a proportion. */
  public static Request mean(String column) {
    return mean(Measure.column(column));
  }

  /** The mean of a column, an expression or a projection. */
  public static Request mean(Measure measure) {
    return new Request(Quantity.MEAN, measure);
  }

  /** The table's total of a column. */
  public static Request sum(String column) {
    return sum(Measure.column(column));
  }

  /** The table's total of a measure. */
  public static Request sum(Measure measure) {
    return new Request(Quantity.SUM, measure);
  }

  /** The number of rows that pass {@link Request#where}. */
  public static Request count() {
    return new Request(Quantity.COUNT, null);
  }

  /** The number of rows that pass {@link Request#where} and in which a measure has a value. */
  public static Request count(Measure measure) {
    return new Request(Quantity.COUNT, measure);
  }

  /** A column's mean in the first population minus its mean in the second. */
  public static Request difference(String column) {
    return difference(Measure.column(column));
  }

  /** A measure's mean in the first population minus its mean in the second. */
  public static Request difference(Measure measure) {
    return new Request(Quantity.DIFFERENCE, measure);
  }

  /** The one mean of a column that two populations share. */
  public static Request commonMean(String column) {
    return commonMean(Measure.column(column));
  }

  /** The one mean of a measure that two populations share. */
  public static Request commonMean(Measure measure) {
    return new Request(Quantity.COMMON_MEAN, measure);
  }

  /** An aggregate query, such as {@code flights.groupBy("origin").agg(avg("arr_delay"))}. */
  public static QueryRequest query(Dataset<?> aggregates) {
    return new QueryRequest(aggregates.sparkSession(), null, aggregates.toDF());
  }

  /** An aggregate query in Spark's SQL. A statement that is no query is refused, and never run. */
  public static QueryRequest sql(SparkSession spark, String query) {
    return new QueryRequest(spark, requireNonNull(query), null);
  }

  /**
   * Estimates as a Dataset: one row each, with a column for each field of the JSON form. The values
   * in a group's key become text.
   */
  public static Dataset<Row> toDataset(SparkSession spark, Estimate... estimates) {
    return spark
        .read()
        .schema(EstimateSchema.of())
        .json(
            spark.createDataset(
                Arrays.stream(estimates).map(Estimate::toJson).toList(), Encoders.STRING()));
  }
}
