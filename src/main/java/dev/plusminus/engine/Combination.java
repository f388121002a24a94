package dev.plusminus.engine;

import dev.plusminus.rule.Rule;
import dev.plusminus.rule.Target;
import dev.plusminus.stats.GroupKey;
import dev.plusminus.stats.Quantiles;
import dev.plusminus.stats.Summary;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;

/** The quantity that a rule pursues, over the samples of one or two populations. */
interface Combination {
  List<PopulationSample> parts();

  /** The estimate as it stands. */
  Summary summary();

  /** One summary for each group seen; without groups, just {@link #summary}. */
  default Map<GroupKey, Summary> answers() {
    return Map.of(GroupKey.ALL, summary());
  }

  /** What must each be narrow enough. */
  default Collection<Summary> cells() {
    return answers().values();
  }

  /** How many intervals share α. */
  default int intervals() {
    return cells().size();
  }

  /** The half-width that a cell must reach. */
  default double halfWidth(Summary cell, Target target) {
    return target.halfWidthAt(cell.estimate());
  }

  /** As {@link Stages#unseenShift}. */
  default double unseenShift(int part, Summary cell, Quantiles quantiles) {
    return parts().get(part).unseenShift(0, cell, quantiles);
  }

  /** As {@link Stages#focus}. */
  default boolean focus() {
    return parts().stream().filter(PopulationSample::focus).count() > 0;
  }

  /** Grows each part to its size. A single size serves all parts. */
  default void growTo(long... sizes) {
    for (int i = 0; i < parts().size(); i++) {
      parts().get(i).growTo(sizes[Math.min(i, sizes.length - 1)]);
    }
  }

  /** The size of each part at which an answer would have the given standard error. */
  default double[] sizesFor(Summary answer, double standardError) {
    double[] sizes = new double[parts().size()];
    Arrays.fill(sizes, answer.corrected(Rule.required(1, answer.variance(), standardError)));
    return sizes;
  }

  /** Whether metadata has the whole answer. */
  default boolean isKnownBeforehand() {
    return false;
  }

  default boolean isExact() {
    for (PopulationSample part : parts()) {
      if (!part.isExact()) {
        return false;
      }
    }
    return true;
  }

  /** The units of all parts together. */
  default long size() {
    long size = 0;
    for (PopulationSample part : parts()) {
      size += part.size();
    }
    return size;
  }
}
