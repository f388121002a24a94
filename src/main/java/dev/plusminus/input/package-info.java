/**
 * Opens files and tables, resolves columns and weights, and says what is wrong with them. Internal.
 * Uses {@code text}, {@code result}, {@code stats} and Spark.
 */
package dev.plusminus.input;
