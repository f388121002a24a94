/**
 * The samplers whose unit is a row: {@code rows} and {@code head}. They take any query, as a {@link
 * dev.plusminus.source.rows.RowSource}. Internal.
 */
package dev.plusminus.source.rows;
