package dev.plusminus.design;

import dev.plusminus.stats.StratumSample;

/**
 * Some blocks that are drawn from apart.
 *
 * @param region the number of the {@link Region} that they are in
 * @param density how many times more densely than ordinary blocks they are drawn as a sample grows
 * @param leastDrawn how many of them any sample has
 * @param chain as in a {@link StratumSample}
 */
record Stratum(
    Role role, int region, BlockRuns blocks, double density, long leastDrawn, int chain) {
  enum Role {
    ALL("all blocks"),
    STRETCH("neighbouring blocks"),
    SIZED("small or large blocks"),
    OUTLYING("outlying blocks"),
    RUN("outlying runs"),
    HOME("groups stored together"),
    GROUP("rare or mixed groups"),
    COUNTED("blocks that metadata counts");

    final String label;

    Role(String label) {
      this.label = label;
    }
  }

  /** One that keeps its first rate, against that of ordinary blocks, as a sample grows. */
  static Stratum drawing(Role role, int region, BlockRuns blocks, long draws, double ordinaryRate) {
    long least =
        Math.min(blocks.size(), Math.max(draws, (long) Math.ceil(ordinaryRate * blocks.size())));
    return new Stratum(role, region, blocks, least / (ordinaryRate * blocks.size()), least, -1);
  }

  Stratum withDensity(double other) {
    return new Stratum(role, region, blocks, other, leastDrawn, chain);
  }

  long size() {
    return blocks.size();
  }

  /** A simple random sample does without the rows, as the papers do. */
  StratumSample emptySample(BlockStatistics zones) {
    return new StratumSample(
        (double) size(), role == Role.ALL ? Double.NaN : blocks.rows(zones), chain);
  }
}
