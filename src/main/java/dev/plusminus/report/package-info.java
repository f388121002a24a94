/**
 * Writes results to any Hadoop file system, so that a reader sees the old file or the new one,
 * whole. {@link dev.plusminus.report.Output} is public API. Uses {@code result}, {@code message},
 * Hadoop and Parquet, and no Spark.
 */
package dev.plusminus.report;
