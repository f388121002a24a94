/**
 * Opens what the user named: finds its format, files, partitions and columns. Internal. Uses the
 * packages of each format.
 */
package dev.plusminus.source.input;
