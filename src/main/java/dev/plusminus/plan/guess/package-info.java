/**
 * Reads the columns of text files as a query uses them. {@link dev.plusminus.plan.guess.Guesses} is
 * the way in. Uses {@code plan.scan}.
 */
package dev.plusminus.plan.guess;
