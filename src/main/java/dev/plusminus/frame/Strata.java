package dev.plusminus.frame;

import dev.plusminus.stats.Sample;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * A table's blocks, divided into strata.
 *
 * <p>The ordinary blocks are cut into equal stretches by position, so that drift along the table
 * costs no samples. Each kind of block that {@link Standouts} finds is a stratum of its own, drawn
 * more densely, and read in full if it is small.
 */
public final class Strata {
  private static final int MOST_STRETCHES = 16;
  private static final int LEAST_DRAWN = 4;
  private static final int LEAST_STANDOUTS_DRAWN = 8;

  private final Zones zones;
  private final List<Stratum> strata = new ArrayList<>();
  private int stretches;

  /** {@code size} blocks from position {@code from} of a set. */
  record Stratum(Runs blocks, long from, long size, double density, long leastDrawn) {
    long block(long position) {
      return blocks.get(from + position);
    }
  }

  private Strata(Zones zones) {
    this.zones = zones;
  }

  /** One stratum: a simple random sample. */
  public static Strata none(Zones zones) {
    Runs all = new Runs();
    all.add(0, zones.blocks());
    Strata result = new Strata(zones);
    result.strata.add(new Stratum(all, 0, zones.blocks(), 1, 0));
    return result;
  }

  /** Strata whose stretches a pilot of this size can serve. */
  public static Strata of(Zones zones, long pilot) {
    if (zones.blocks() == 0) {
      return none(zones);
    }
    Standouts standouts = new Standouts(zones);
    Runs ordinary = new Runs();
    Map<Standouts.Kind, Runs> kinds = new LinkedHashMap<>();
    for (int zone = 0; zone < zones.count(); zone++) {
      Standouts.Kind kind = standouts.kindOf(zone);
      Runs runs =
          kind.equals(Standouts.Kind.ORDINARY)
              ? ordinary
              : kinds.computeIfAbsent(kind, k -> new Runs());
      runs.add(zones.start(zone), zones.end(zone) - zones.start(zone));
    }
    Strata result = new Strata(zones);
    long size = ordinary.size();
    long affordable = Math.max(1, Math.min(pilot, size / LEAST_DRAWN) / LEAST_DRAWN);
    result.stretches = size == 0 ? 0 : (int) Math.min(MOST_STRETCHES, affordable);
    for (int i = 0; i < result.stretches; i++) {
      long from = size * i / result.stretches;
      long length = size * (i + 1) / result.stretches - from;
      result.strata.add(new Stratum(ordinary, from, length, 1, Math.min(length, LEAST_DRAWN)));
    }
    kinds.forEach(
        (kind, runs) -> {
          long least = kind.density() > 1 ? LEAST_STANDOUTS_DRAWN : LEAST_DRAWN;
          result.strata.add(
              new Stratum(
                  runs,
                  0,
                  runs.size(),
                  kind.density(),
                  runs.size() <= 2 * least ? runs.size() : least));
        });
    return result;
  }

  public Zones zones() {
    return zones;
  }

  /** The blocks that any sample must have. */
  public long leastDrawn() {
    return strata.stream().mapToLong(Stratum::leastDrawn).sum();
  }

  List<Stratum> list() {
    return strata;
  }

  Sample emptySample() {
    return new Sample(
        strata.stream().mapToDouble(stratum -> (double) stratum.size()).toArray(), stretches);
  }
}
