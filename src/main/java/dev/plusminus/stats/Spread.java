package dev.plusminus.stats;

/**
 * The mean and variance (divisor n − 1) of some figure of a sample's units, empty ones included.
 */
public record Spread(double mean, double variance) {}
