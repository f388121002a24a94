/**
 * Runs Spark jobs within a budget, and bridges to Scala. Internal. Uses {@code engine}, and only
 * Spark's public API.
 */
package dev.plusminus.spark;
