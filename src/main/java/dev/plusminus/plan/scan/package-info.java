/**
 * Takes a scan of one table apart: its files, its filters and where its columns come from. Uses
 * {@code source}.
 */
package dev.plusminus.plan.scan;
