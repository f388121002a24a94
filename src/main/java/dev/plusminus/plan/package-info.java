/**
 * From a request to an immutable {@link dev.plusminus.plan.Plan}, and from that to a result.
 * Internal. Uses every package but the root, {@code report} and {@code cli}.
 */
package dev.plusminus.plan;
