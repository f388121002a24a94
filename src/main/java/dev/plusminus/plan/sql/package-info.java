/**
 * Finds the aggregates of a query that can be sampled, and the remainder that is Spark's. Uses
 * {@code plan.scan}.
 */
package dev.plusminus.plan.sql;
