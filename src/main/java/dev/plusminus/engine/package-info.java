/**
 * The one loop, which runs a goal's rule on samplers: budgets, α, each cell's status and the
 * warnings. Real runs, audits, simulations and the study all use it. Internal. Uses {@code rule},
 * {@code design} and what those use, and no Spark.
 */
package dev.plusminus.engine;
