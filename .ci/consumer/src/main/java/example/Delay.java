package example;

import dev.plusminus.PlusMinus;
import dev.plusminus.result.Estimate;
import org.apache.spark.sql.SparkSession;

/** Prints the mean delay of the flights at the given path. */
public final class Delay {
  private Delay() {}

  public static void main(String[] arguments) {
    SparkSession spark =
        SparkSession.builder().master("local[*]").config("spark.ui.enabled", false).getOrCreate();
    Estimate delay =
        PlusMinus.mean("arr_delay").within(2).seed(1).run(spark.read().parquet(arguments[0]));
    System.out.println(delay.toJson());
    spark.stop();
  }
}
