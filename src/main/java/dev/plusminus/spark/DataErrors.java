package dev.plusminus.spark;

import org.apache.spark.SparkThrowable;

/** Failures that a value causes, such as a bad cast or a zero divisor. */
public final class DataErrors {
  private DataErrors() {}

  /**
   * SQL's class 22 is a value that an expression cannot take, and P0 an error that the query raises
   * itself.
   */
  public static boolean isOne(Throwable thrown) {
    return thrown instanceof SparkThrowable spark
        && String.valueOf(spark.getSqlState()).matches("(22|P0).*");
  }
}
