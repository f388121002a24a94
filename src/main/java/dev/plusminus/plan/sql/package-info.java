/**
 * Takes an aggregate query apart, and runs its parts: the filters, joins and totals on sampled
 * blocks, or all of it exactly. It may use {@code plan.query} and all below that.
 */
package dev.plusminus.plan.sql;
