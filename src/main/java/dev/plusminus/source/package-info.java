/**
 * What every kind of input has in common: {@link dev.plusminus.source.BlockSource}, and the files
 * behind it. Each kind has a package below this one. Internal. Uses {@code spark} and what that
 * uses.
 */
package dev.plusminus.source;
