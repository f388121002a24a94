/**
 * The work on each row, and all knowledge of Catalyst: takes Spark's plans apart, and runs their
 * filters and measures on sampled rows. Internal. Uses {@code source} and {@code plan.weights}.
 */
package dev.plusminus.plan.query;
