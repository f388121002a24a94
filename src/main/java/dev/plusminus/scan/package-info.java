/**
 * Runs Spark jobs, and takes query plans apart. All use of Spark's planner internals is here.
 * Internal. Uses {@code input}, {@code measure}, {@code procedure}, {@code stats} and Spark.
 */
package dev.plusminus.scan;
