package dev.plusminus.result;

import org.jspecify.annotations.Nullable;

/**
 * The state after one batch, or after a whole one-at-a-time tail. With groups, the figures are
 * those of the group that is furthest from its target.
 *
 * @param size units drawn so far
 * @param estimate null while no row has a value
 * @param standardDeviation that of one unit's residual; of one row after a full scan
 * @param halfWidth the half-width that the rule's own formula gives here
 * @param seconds the time that this stage took
 */
public record Stage(
    long size,
    @Nullable Double estimate,
    @Nullable Double standardDeviation,
    @Nullable Double halfWidth,
    double seconds) {
  /** One line for people to read. */
  @Override
  public String toString() {
    return Text.of(this);
  }
}
