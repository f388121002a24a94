/**
 * Strict readers for CSV and JSON as people save them. A cell that cannot be read is an error,
 * never a null. Internal. Uses {@code result} and Spark.
 */
package dev.plusminus.text;
