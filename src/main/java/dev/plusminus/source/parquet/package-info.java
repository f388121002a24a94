/** Parquet as a source of pages, and the checks on Spark's own scan of it. Internal. */
package dev.plusminus.source.parquet;
