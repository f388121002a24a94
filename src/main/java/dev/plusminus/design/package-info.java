/**
 * What is known of each block of a table, its strata, and which blocks come next. Internal. Uses
 * {@code stats}, and no Spark, so that real runs, audits and the study draw the same blocks.
 */
package dev.plusminus.design;
