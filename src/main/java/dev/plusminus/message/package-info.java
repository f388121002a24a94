/**
 * Pieces of error messages: the nearest names, and the masking of secrets. Internal. Uses nothing
 * else.
 */
package dev.plusminus.message;
