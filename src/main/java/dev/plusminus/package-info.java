/**
 * The public API. Start at {@link dev.plusminus.PlusMinus}.
 *
 * <p>This package holds the immutable requests and the wiring that runs one. It may use every
 * package but {@code cli} and {@code report}.
 */
package dev.plusminus;
