/**
 * Pieces of error messages: the nearest names, the causes that libraries report, and the masking of
 * secrets. Internal. Uses no other package of the project.
 */
package dev.plusminus.message;
