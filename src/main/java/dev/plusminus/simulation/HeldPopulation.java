package dev.plusminus.simulation;

import dev.plusminus.engine.Budget;
import dev.plusminus.engine.Sampler;
import dev.plusminus.stats.Tally;

/** A population in memory, from which any number of trials can draw without reading it again. */
public interface HeldPopulation {
  /** A sampler that counts its queries as the real one would. */
  Sampler sampler(long seed, Budget budget, long maxRows);

  /**
   * How many rows stand in for a table that is too large to hold; infinite if all of it is held.
   */
  default double standInRows() {
    return Double.POSITIVE_INFINITY;
  }

  /** All of the table. */
  Tally whole();
}
