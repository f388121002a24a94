/**
 * The stopping rules. Each sees summaries through {@link dev.plusminus.rule.Stages}, and knows
 * nothing of where they come from. Internal. Uses {@code stats} and {@code result}, and no Spark.
 */
package dev.plusminus.rule;
