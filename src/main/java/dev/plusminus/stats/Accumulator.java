package dev.plusminus.stats;

import java.io.Serializable;

/**
 * What a sample keeps of one group in one stratum. Executors update it a unit at a time, the driver
 * merges, and {@link GroupSample} evaluates.
 */
public sealed interface Accumulator extends Serializable permits Moments, KeptTotals {
  /** Which of them a plan uses. */
  enum Kind {
    /** The {@link Moments} of one value, whose size does not grow with the sample. */
    MERGED,
    /** {@link KeptTotals}, which serve any formula of any number of values. */
    KEPT;

    Accumulator empty() {
      return this == MERGED ? new Moments() : new KeptTotals();
    }
  }

  Kind kind();

  void update(GroupTotals unit);

  /** Adds the units of another of its kind, which stays as it is. */
  void merge(Accumulator other);

  /** The units that gave it a row. */
  long units();

  long rows();
}
