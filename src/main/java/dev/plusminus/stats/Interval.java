package dev.plusminus.stats;

import java.io.Serializable;

/**
 * A closed interval.
 *
 * @param lower the lower end
 * @param upper the upper end
 */
public record Interval(double lower, double upper) implements Serializable {}
