/**
 * The sampling frame for blocks: which blocks a table has, how they fall into strata, and in what
 * order they are drawn. Internal. Uses {@code procedure} and {@code stats}, and no Spark, so that
 * real runs, audits and the coverage study share it.
 */
package dev.plusminus.frame;
