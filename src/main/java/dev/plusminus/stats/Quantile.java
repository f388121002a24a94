package dev.plusminus.stats;

/**
 * The value that {@code share} of a column's values do not pass.
 *
 * @param interpolates whether it may lie between two values
 * @param isApproximate whether Spark's own answer is, so that no other can be said to equal it
 * @param sign −1 if the sketch has the values negated, to count from the top
 */
public record Quantile(
    int sketch, double share, boolean interpolates, boolean isApproximate, int sign)
    implements Estimand {}
