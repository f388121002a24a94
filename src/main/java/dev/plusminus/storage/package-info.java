/**
 * Reaches object stores in small requests, and counts what is read. Internal. Uses Hadoop alone.
 */
package dev.plusminus.storage;
