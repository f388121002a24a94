package dev.plusminus.design;

/**
 * Some blocks that are drawn from apart.
 *
 * @param density how many times more densely than ordinary blocks they are drawn as a sample grows
 * @param leastDrawn how many of them any sample has
 */
record Stratum(Role role, BlockRuns blocks, double density, long leastDrawn) {
  enum Role {
    ALL("all blocks"),
    STRETCH("neighbouring blocks"),
    OUTLYING("outlying blocks"),
    RUN("outlying runs"),
    GROUP("rare groups");

    final String label;

    Role(String label) {
      this.label = label;
    }
  }

  /** One that keeps its first rate, against that of ordinary blocks, as a sample grows. */
  static Stratum drawing(Role role, BlockRuns blocks, long draws, double ordinaryRate) {
    long least =
        Math.min(blocks.size(), Math.max(draws, (long) Math.ceil(ordinaryRate * blocks.size())));
    return new Stratum(role, blocks, least / (ordinaryRate * blocks.size()), least);
  }

  /** Whether its blocks lie side by side, so that it can be split where their level jumps. */
  boolean canSplit() {
    return role == Role.STRETCH || role == Role.RUN;
  }

  long size() {
    return blocks.size();
  }
}
