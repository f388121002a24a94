/**
 * The one number that a mean, a sum or a count takes from each row. Uses {@code plan.scan} and
 * {@code plan.weights}.
 */
package dev.plusminus.plan.measure;
