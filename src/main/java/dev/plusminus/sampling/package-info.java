/**
 * Chooses among the samplers, says why, and builds the one chosen. Internal. Uses {@code blocks},
 * {@code rows}, {@code simulation} and what those use.
 */
package dev.plusminus.sampling;
