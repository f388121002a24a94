package dev.plusminus.design;

import dev.plusminus.result.Explanation;
import dev.plusminus.stats.GroupKey;
import dev.plusminus.stats.Sample;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * A table's blocks, divided into strata before any is read. Immutable.
 *
 * <p>Blocks that metadata sets apart come first: those of {@link RareGroups}, {@link OutlyingRuns}
 * and {@link OutlyingBlocks}. Each kind is drawn more densely, and read in full if it is small. The
 * ordinary rest is cut into equal stretches, so that drift along the table costs no samples.
 */
public final class Strata {

  /** More would follow a drift little better, and each costs a degree of freedom. */
  private static final int MOST_STRETCHES = 32;

  /** A power of two, so that a stretch's first draws fall one in each of as many equal parts. */
  private static final int LEAST_A_STRETCH = 16;

  /** The fewest that show a variance and a skew; twice that where values are far out. */
  static final int LEAST_DRAWN = 4;

  private static final int LEAST_OUTLYING_DRAWN = 8;

  /** Enough for a variance of its own, as a group needs. */
  static final int WELL_DRAWN = 32;

  private final BlockStatistics zones;
  private final List<Stratum> strata = new ArrayList<>();
  private final Optional<Double> unseen;

  /** What the blocks that are only sampled may hold of each key. */
  private final Set<List<KeySpan>> sampledKeys = new HashSet<>();

  private int stretches;

  private Strata(BlockStatistics zones, Optional<Double> unseen) {
    this.zones = zones;
    this.unseen = unseen;
  }

  /** One stratum: a simple random sample. */
  public static Strata none(BlockStatistics zones) {
    BlockRuns all = new BlockRuns();
    all.add(0, zones.blocks());
    Strata result = new Strata(zones, Optional.empty());
    result.strata.add(new Stratum(Stratum.Role.ALL, all, 1, 0));
    return result;
  }

  /** {@code keys} gives each grouping column's span in a zone. */
  public static Strata of(
      BlockStatistics zones, FirstStage first, List<IntFunction<KeySpan>> keys) {
    if (zones.blocks() == 0) {
      return none(zones);
    }
    Strata result = new Strata(zones, first.unseen());
    result.divide(first, new RareGroups(zones, keys), !keys.isEmpty());
    return result;
  }

  /**
   * The parts of runs that have about one length and strength. Strength is taken zone by zone, or a
   * short burst would be lost in a long and harmless run beside it, as where it widens a
   * dictionary's codes.
   */
  private record RunKind(int length, int tail, int other) {
    static final RunKind FAINT = new RunKind(-1, 0, 0);
  }

  private void divide(FirstStage first, RareGroups groups, boolean grouped) {
    OutlyingBlocks outlying = new OutlyingBlocks(zones);
    OutlyingBlocks.Kind[] kinds = new OutlyingBlocks.Kind[zones.count()];
    Arrays.parallelSetAll(kinds, outlying::kindOf);
    BitSet runs = OutlyingRuns.plain(kinds);
    BitSet faint = OutlyingRuns.faint(zones, kinds, runs);
    BitSet whole = groups.readWhole();

    BlockRuns ordinary = new BlockRuns();
    BlockRuns ofRarest = new BlockRuns();
    Map<Object, BlockRuns> apart = new LinkedHashMap<>();
    long runBlocks = 0;
    for (int zone = 0; zone < zones.count(); zone++) {
      if (runs.get(zone) && (zone == 0 || !runs.get(zone - 1))) {
        runBlocks = zones.end(runs.nextClearBit(zone) - 1) - zones.start(zone);
      }
      RunKind run = runs.get(zone) ? kindInRun(kinds, zone, runBlocks) : null;
      Object key = groups.rarestIn(zone);
      boolean isFaint = faint.get(zone) && kinds[zone].equals(OutlyingBlocks.Kind.ORDINARY);
      Object kind = key != null ? key : run != null ? run : isFaint ? RunKind.FAINT : kinds[zone];
      BlockRuns into =
          whole.get(zone)
              ? ofRarest
              : kind.equals(OutlyingBlocks.Kind.ORDINARY)
                  ? ordinary
                  : apart.computeIfAbsent(kind, k -> new BlockRuns());
      into.add(zones.start(zone), zones.end(zone) - zones.start(zone));
      if (grouped && !whole.get(zone)) {
        sampledKeys.add(groups.spansIn(zone));
      }
    }

    double rate =
        Math.min(1, (double) first.draws(zones.blocks(), outlying.extremesTell()) / zones.blocks());
    addStretches(ordinary, rate);
    if (ofRarest.size() > 0) {
      strata.add(Stratum.drawing(Stratum.Role.GROUP, ofRarest, ofRarest.size(), rate));
    }
    apart.forEach((kind, blocks) -> strata.add(stratumOf(kind, blocks, rate)));
  }

  /** A zone is as strong as its stronger neighbour, since an incident may begin or end in it. */
  private static RunKind kindInRun(OutlyingBlocks.Kind[] kinds, int zone, long runBlocks) {
    int tail = 0;
    int other = 0;
    for (int near = Math.max(0, zone - 1); near < Math.min(kinds.length, zone + 2); near++) {
      tail = Math.max(tail, Math.abs(kinds[near].tail()));
      other = Math.max(other, kinds[near].other());
    }
    return new RunKind(Math.getExponent((double) runBlocks) / 3, tail, other);
  }

  private static Stratum stratumOf(Object kind, BlockRuns blocks, double rate) {
    if (!(kind instanceof OutlyingBlocks.Kind outlying)) {
      long draws = blocks.size() <= 2 * WELL_DRAWN ? blocks.size() : WELL_DRAWN;
      return Stratum.drawing(
          kind instanceof RunKind ? Stratum.Role.RUN : Stratum.Role.GROUP, blocks, draws, rate);
    }
    long least = outlying.density() > 1 ? LEAST_OUTLYING_DRAWN : LEAST_DRAWN;
    long draws =
        Stratum.drawing(
                Stratum.Role.OUTLYING,
                blocks,
                blocks.size() <= 4 * least ? blocks.size() : least,
                rate)
            .leastDrawn();
    return new Stratum(Stratum.Role.OUTLYING, blocks, outlying.density(), draws);
  }

  private void addStretches(BlockRuns ordinary, double rate) {
    long size = ordinary.size();
    long each = LEAST_A_STRETCH;
    while (rate * size > each * MOST_STRETCHES) {
      each *= 2;
    }
    stretches = (int) Math.ceil(rate * size / each - 1e-9);
    // A stretch of a whole number of parts halves exactly.
    long parts = size / each;
    for (int i = 0; i < stretches; i++) {
      long from = parts * i / stretches * each;
      long to = i == stretches - 1 ? size : parts * (i + 1) / stretches * each;
      if (to > from) {
        strata.add(
            new Stratum(
                Stratum.Role.STRETCH, ordinary.slice(from, to), 1, Math.min(to - from, each)));
      }
    }
    stretches = strata.size();
  }

  public BlockStatistics zones() {
    return zones;
  }

  /** The blocks that any sample must have. */
  public long leastDrawn() {
    return strata.stream().mapToLong(Stratum::leastDrawn).sum();
  }

  /** The longest run that the user allows to go unseen. */
  Optional<Double> unseen() {
    return unseen;
  }

  /** Whether every sample has all the blocks that could hold a group. */
  public boolean readsAllOf(GroupKey key) {
    return strata.get(0).role() != Stratum.Role.ALL
        && sampledKeys.stream()
            .noneMatch(
                spans ->
                    IntStream.range(0, spans.size())
                        .allMatch(i -> spans.get(i).mayHold(key.values().get(i))));
  }

  public List<Explanation.Stratum> describe() {
    Map<Stratum.Role, List<Stratum>> byRole =
        strata.stream()
            .collect(Collectors.groupingBy(Stratum::role, TreeMap::new, Collectors.toList()));
    return byRole.entrySet().stream()
        .map(
            some ->
                new Explanation.Stratum(
                    some.getKey().label,
                    some.getValue().size(),
                    some.getValue().stream().mapToLong(Stratum::size).sum(),
                    some.getValue().stream().mapToLong(Stratum::leastDrawn).sum()))
        .toList();
  }

  List<Stratum> list() {
    return strata;
  }

  public Sample emptySample() {
    return new Sample(
        strata.stream().mapToDouble(stratum -> (double) stratum.size()).toArray(), stretches);
  }
}
