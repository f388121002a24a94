/**
 * Evaluates a query's filters, keys and values on batches of columns, several times faster than row
 * by row. Uses {@code plan.scan}.
 */
package dev.plusminus.plan.columnar;
