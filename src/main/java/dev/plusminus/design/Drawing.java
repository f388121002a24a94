package dev.plusminus.design;

import dev.plusminus.stats.Seeds;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.SplittableRandom;

/** The draws of one stratum so far. */
final class Drawing {
  final int index;
  final Stratum stratum;
  private final long stream;
  private final SplittableRandom random;

  /** The positions that a Fisher-Yates shuffle has moved. */
  private final Map<Long, Long> moved = new HashMap<>();

  long count;

  /** Whether its other blocks have gone to new strata. */
  boolean ended;

  Drawing(int index, Stratum stratum, long seed) {
    this.index = index;
    this.stratum = stratum;
    this.stream = Seeds.derive(seed, 1L + index);
    this.random = new SplittableRandom(Seeds.derive(seed, 0));
  }

  /** The stratum for which this is least draws next. */
  double turn() {
    return count < stratum.leastDrawn()
        ? -1.0 / (count + 1)
        : (count + 0.5) / (stratum.size() * stratum.density());
  }

  long next() {
    long front = count++;
    if (stratum.role() != Stratum.Role.ALL) {
      return blockAt(front);
    }
    long pick = random.nextLong(front, stratum.size());
    long position = moved.getOrDefault(pick, pick);
    moved.put(pick, Objects.requireNonNullElse(moved.remove(front), front));
    return stratum.blocks().get(position);
  }

  long blockAt(long turn) {
    return stratum.blocks().get(SpreadOrder.position(stream, stratum.size(), turn));
  }
}
