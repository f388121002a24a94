/**
 * Turns one of Spark's rows into a value and a group. Internal. Uses {@code input}, {@code
 * procedure}, {@code result}, {@code stats} and Spark.
 */
package dev.plusminus.measure;
