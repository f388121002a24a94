/**
 * The weights of a projection: from a file, from a model, or fitted. Internal. Uses {@code source}.
 */
package dev.plusminus.plan.weights;
