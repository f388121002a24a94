/**
 * CSV and JSON as people save them, and as a source of byte ranges. A cell that cannot be read is
 * an error, never a null. Internal.
 */
package dev.plusminus.source.text;
