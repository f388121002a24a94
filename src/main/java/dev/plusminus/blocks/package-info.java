/**
 * Reads chosen blocks, and nothing else: pages of Parquet files, and byte ranges of text. Internal.
 * Uses {@code frame}, {@code scan}, {@code text} and what those use.
 */
package dev.plusminus.blocks;
