package dev.plusminus.design;

import dev.plusminus.result.Explanation;
import dev.plusminus.stats.Sample;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * A table's blocks, divided into strata.
 *
 * <p>The ordinary blocks are cut into equal stretches by position, so that drift along the table
 * costs no samples. Each kind of block that {@link OutlyingBlocks} finds is a stratum of its own,
 * drawn more densely, and read in full if it is small.
 */
public final class Strata {
  private static final int MOST_STRETCHES = 16;
  private static final int LEAST_DRAWN = 4;
  private static final int LEAST_STANDOUTS_DRAWN = 8;

  private final BlockStatistics zones;
  private final List<Stratum> strata = new ArrayList<>();
  private int stretches;

  /** {@code size} blocks from position {@code from} of a set. */
  record Stratum(
      String kind, BlockRuns blocks, long from, long size, double density, long leastDrawn) {
    long block(long position) {
      return blocks.get(from + position);
    }
  }

  private Strata(BlockStatistics zones) {
    this.zones = zones;
  }

  /** One stratum: a simple random sample. */
  public static Strata none(BlockStatistics zones) {
    BlockRuns all = new BlockRuns();
    all.add(0, zones.blocks());
    Strata result = new Strata(zones);
    result.strata.add(new Stratum("all blocks", all, 0, zones.blocks(), 1, 0));
    return result;
  }

  /** Strata whose stretches a pilot of this size can serve. */
  public static Strata of(BlockStatistics zones, long pilot) {
    if (zones.blocks() == 0) {
      return none(zones);
    }
    OutlyingBlocks standouts = new OutlyingBlocks(zones);
    BlockRuns ordinary = new BlockRuns();
    Map<OutlyingBlocks.Kind, BlockRuns> kinds = new LinkedHashMap<>();
    for (int zone = 0; zone < zones.count(); zone++) {
      OutlyingBlocks.Kind kind = standouts.kindOf(zone);
      BlockRuns runs =
          kind.equals(OutlyingBlocks.Kind.ORDINARY)
              ? ordinary
              : kinds.computeIfAbsent(kind, k -> new BlockRuns());
      runs.add(zones.start(zone), zones.end(zone) - zones.start(zone));
    }
    Strata result = new Strata(zones);
    long size = ordinary.size();
    long affordable = Math.max(1, Math.min(pilot, size / LEAST_DRAWN) / LEAST_DRAWN);
    result.stretches = size == 0 ? 0 : (int) Math.min(MOST_STRETCHES, affordable);
    for (int i = 0; i < result.stretches; i++) {
      long from = size * i / result.stretches;
      long length = size * (i + 1) / result.stretches - from;
      result.strata.add(
          new Stratum(
              "neighbouring blocks", ordinary, from, length, 1, Math.min(length, LEAST_DRAWN)));
    }
    kinds.forEach(
        (kind, runs) -> {
          long least = kind.density() > 1 ? LEAST_STANDOUTS_DRAWN : LEAST_DRAWN;
          result.strata.add(
              new Stratum(
                  "outlying blocks",
                  runs,
                  0,
                  runs.size(),
                  kind.density(),
                  runs.size() <= 2 * least ? runs.size() : least));
        });
    return result;
  }

  public BlockStatistics zones() {
    return zones;
  }

  /** The blocks that any sample must have. */
  public long leastDrawn() {
    return strata.stream().mapToLong(Stratum::leastDrawn).sum();
  }

  public List<Explanation.Stratum> describe() {
    Map<String, Explanation.Stratum> kinds = new LinkedHashMap<>();
    strata.forEach(
        one ->
            kinds.merge(
                one.kind(),
                new Explanation.Stratum(one.kind(), 1, one.size(), one.leastDrawn()),
                (all, more) ->
                    new Explanation.Stratum(
                        all.kind(),
                        all.count() + 1,
                        all.blocks() + more.blocks(),
                        all.leastDrawn() + more.leastDrawn())));
    return List.copyOf(kinds.values());
  }

  List<Stratum> list() {
    return strata;
  }

  public Sample emptySample() {
    return new Sample(
        strata.stream().mapToDouble(stratum -> (double) stratum.size()).toArray(), stretches);
  }
}
