package dev.plusminus.benchmark;

import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;

/** The plainest Spark program for the README's question, as the baseline for a whole process. */
public final class PlainAverage {
  private PlainAverage() {}

  public static void main(String[] arguments) {
    SparkSession spark =
        SparkSession.builder().master("local[*]").config("spark.ui.enabled", false).getOrCreate();
    System.out.println(
        spark.read().parquet(arguments[0]).agg(functions.avg(arguments[1])).first().getDouble(0));
    spark.stop();
  }
}
