/**
 * The steps that stand above a query's aggregates. Spark's own expressions give each value, and
 * each step notes how that depends on the estimates. Uses {@code plan.scan}.
 */
package dev.plusminus.plan.remainder;
