package dev.plusminus.design;

import dev.plusminus.stats.Seeds;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.PriorityQueue;
import java.util.SplittableRandom;

/**
 * The seeded order in which blocks are drawn. Every prefix of it, once each stratum has its least,
 * is a stratified sample without replacement, allocated by size and density. It depends on nothing
 * that is read.
 */
public final class Design {
  private final List<Strata.Stratum> strata;
  private final SplittableRandom random;
  private final long[] drawn;

  /** For each stratum, the positions that a Fisher-Yates shuffle has moved. */
  private final List<Map<Long, Long>> moved = new ArrayList<>();

  private final PriorityQueue<Integer> turns = new PriorityQueue<>(this::compareTurns);

  public record Draw(int stratum, long block) {}

  public Design(Strata strata, long seed) {
    this.strata = strata.list();
    this.random = new SplittableRandom(Seeds.derive(seed, 0));
    this.drawn = new long[this.strata.size()];
    for (int h = 0; h < drawn.length; h++) {
      moved.add(new HashMap<>());
      if (this.strata.get(h).size() > 0) {
        turns.add(h);
      }
    }
  }

  private int compareTurns(int first, int second) {
    int order = Double.compare(turn(first), turn(second));
    return order != 0 ? order : Integer.compare(first, second);
  }

  private double turn(int h) {
    Strata.Stratum stratum = strata.get(h);
    return drawn[h] < stratum.leastDrawn()
        ? -1.0 / (drawn[h] + 1)
        : (drawn[h] + 0.5) / (stratum.size() * stratum.density());
  }

  public boolean hasNext() {
    return !turns.isEmpty();
  }

  public Draw next() {
    int h = turns.remove();
    Strata.Stratum stratum = strata.get(h);
    Map<Long, Long> shuffle = moved.get(h);
    long front = drawn[h]++;
    long pick = random.nextLong(front, stratum.size());
    long position = shuffle.getOrDefault(pick, pick);
    shuffle.put(pick, Objects.requireNonNullElse(shuffle.remove(front), front));
    if (drawn[h] < stratum.size()) {
      turns.add(h);
    }
    return new Draw(h, stratum.block(position));
  }
}
