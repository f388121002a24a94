package dev.plusminus.source.parquet;

import java.io.Serializable;

/**
 * How one Parquet row group divides into blocks.
 *
 * @param index its place in the file
 * @param lead the place of the column whose pages are the blocks; −1 if the row group is one block
 */
record RowGroup(int index, int lead, int blocks) implements Serializable {}
