/**
 * Stopping rules, written against the {@link dev.plusminus.procedure.Sampler} interface. Internal.
 * Uses {@code stats} and {@code result}, and no Spark.
 */
package dev.plusminus.procedure;
