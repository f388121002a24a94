/**
 * Monte Carlo: the product's own rules on generated streams, and on tables held in memory. Uses
 * {@code frame}, {@code procedure}, {@code result} and {@code stats}, and no Spark.
 *
 * <p>{@link dev.plusminus.simulation.PaperTable}, {@link dev.plusminus.simulation.Distribution} and
 * {@link dev.plusminus.simulation.Model} are public API. The rest is internal.
 */
package dev.plusminus.simulation;
