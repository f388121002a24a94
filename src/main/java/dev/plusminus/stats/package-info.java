/**
 * Mergeable moments, quantiles and interval formulas. Uses {@code result} for its errors, and no
 * Spark.
 *
 * <p>{@link dev.plusminus.stats.ChenInterval}, {@link dev.plusminus.stats.Interval}, {@link
 * dev.plusminus.stats.WeightFunction} and {@link dev.plusminus.stats.Variance} are public API. The
 * rest is internal.
 */
package dev.plusminus.stats;
