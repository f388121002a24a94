package dev.plusminus.source.rows;

/**
 * How rows are to be drawn.
 *
 * @param emptyIsUnit whether a row without a value is a unit, as it is in a total
 * @param scanShare a full scan takes over once the sample would pass this share of the rows
 */
public record RowDraw(long seed, long maxRows, boolean emptyIsUnit, double scanShare) {}
