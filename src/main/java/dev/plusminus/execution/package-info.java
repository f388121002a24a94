/** Carries a plan out on Spark, and writes down its result. Uses {@code plan} and all below it. */
package dev.plusminus.execution;
