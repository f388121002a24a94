/**
 * The samplers whose unit is a row: {@code rows} and {@code head}. They take any Dataset. Internal.
 * Uses {@code scan} and what that uses.
 */
package dev.plusminus.rows;
