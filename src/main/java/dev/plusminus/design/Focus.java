package dev.plusminus.design;

import dev.plusminus.stats.StratumSample;
import java.util.List;

/** What to do next about the places where the level jumps. */
public sealed interface Focus {
  /** Read these blocks to see how long some incidents are. They take no part in the estimate. */
  record Probe(List<Long> blocks) implements Focus {}

  /** Incidents are short enough to be missed, so the whole sample must grow by this factor. */
  record Denser(int factor) implements Focus {}

  /**
   * Some stretches end with the blocks that they have given. Their other blocks become new strata,
   * each with fresh draws.
   */
  record Split(List<Integer> ended, List<StratumSample> pieces, List<Design.Draw> draws)
      implements Focus {}
}
