package dev.plusminus.engine;

import dev.plusminus.rule.Rule;
import dev.plusminus.stats.Summary;
import java.util.Arrays;
import java.util.List;

/** The samples of one population or two, and the one estimate that they make together. */
interface Populations {
  List<PopulationSample> parts();

  /** The estimate as it stands. */
  Summary summary();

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
