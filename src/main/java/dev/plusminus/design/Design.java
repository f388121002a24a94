package dev.plusminus.design;

import static java.util.Objects.requireNonNull;

import dev.plusminus.stats.Seeds;
import dev.plusminus.stats.UnitResiduals;
import dev.plusminus.stats.UnitTotals;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.PriorityQueue;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/**
 * Says which blocks one run draws next, from the strata, the seed and the sample so far.
 *
 * <p>Every beginning of its order, once each stratum has its least, is a stratified sample without
 * replacement, allocated by size and density and {@link SpreadOrder spread} within each stratum.
 * That order depends on nothing that is read. Only {@link #focus} does.
 */
public final class Design {
  private static final int LEAST_DRAWN = 4;
  private static final int PROBES = 23;
  private static final int MOST_FOCUSED = 5;
  private static final int MOST_DENSER = 4;
  private static final int MOST_DENSE_AT_FIRST = 8;

  /** Past this many draws, single ones are not kept, and no stretch is split. */
  public static final int MOST_KEPT = 1 << 16;

  private final Strata strata;
  private final long seed;
  private final SplittableRandom random;
  private final List<Drawing> drawings = new ArrayList<>();
  private final PriorityQueue<Drawing> turns =
      new PriorityQueue<>(
          Comparator.comparingDouble(Drawing::turn).thenComparingInt(drawing -> drawing.index));

  /** The totals of the blocks drawn from stretches, and of those read only to look at. */
  private final Map<Long, UnitTotals> drawn = new HashMap<>();

  private final Map<Long, Integer> strataOfDrawn = new HashMap<>();
  private final Map<Long, UnitTotals> probed = new HashMap<>();
  private long[] seen = new long[64];
  private int seenCount;
  private int focused;

  public record Draw(int stratum, long block) {}

  /** What to do next about the places where the level jumps. */
  public sealed interface Focus {
    /** Read these blocks to see how long some incidents are. They take no part in the estimate. */
    record Probe(List<Long> blocks) implements Focus {}

    /** Incidents are short enough to be missed, so the whole sample must grow by this factor. */
    record Denser(int factor) implements Focus {}

    /**
     * Some stretches end with the blocks that they have given. Their other blocks become new
     * strata, each with fresh draws.
     */
    record Split(List<Integer> ended, List<Long> sizes, List<Draw> draws) implements Focus {}
  }

  private final class Drawing {
    final int index = drawings.size();
    final Stratum stratum;
    final long stream = Seeds.derive(seed, 1L + index);

    /** The positions that a Fisher-Yates shuffle has moved. */
    final Map<Long, Long> moved = new HashMap<>();

    long count;
    boolean ended;

    Drawing(Stratum stratum) {
      this.stratum = stratum;
    }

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

  public Design(Strata strata, long seed) {
    this.strata = strata;
    this.seed = seed;
    this.random = new SplittableRandom(Seeds.derive(seed, 0));
    strata.list().forEach(this::open);
  }

  private void open(Stratum stratum) {
    Drawing drawing = new Drawing(stratum);
    drawings.add(drawing);
    if (stratum.size() > 0) {
      turns.add(drawing);
    }
  }

  /** The next draws, which are fewer only if the blocks run out. */
  public List<Draw> next(long count) {
    List<Draw> draws = new ArrayList<>();
    while (draws.size() < count && !turns.isEmpty()) {
      Drawing drawing = turns.remove();
      draws.add(new Draw(drawing.index, drawing.next()));
      if (drawing.count < drawing.stratum.size()) {
        turns.add(drawing);
      }
    }
    return draws;
  }

  /**
   * The size of a first stage that has each stratum's least, and leaves no longer gap than the user
   * allows.
   */
  public long firstStage() {
    long size = strata.leastDrawn();
    if (strata.unseen().isPresent()) {
      Design trial = new Design(strata, seed);
      trial.saw(trial.next(size), List.of());
      for (; trial.longestUnseen() > strata.unseen().get(); size = trial.seenCount) {
        trial.saw(trial.next(1 + size / 8), List.of());
      }
    }
    return size;
  }

  /** Notes blocks that are in the sample, with each one's totals if those were kept. */
  public void saw(List<Draw> draws, List<UnitTotals> totals) {
    if (seenCount + draws.size() > seen.length) {
      seen = Arrays.copyOf(seen, Math.max(2 * seen.length, seenCount + draws.size()));
    }
    draws.forEach(draw -> seen[seenCount++] = draw.block());
    for (int i = 0; i < totals.size() && seenCount <= MOST_KEPT; i++) {
      if (drawings.get(draws.get(i).stratum()).stratum.canSplit()) {
        drawn.put(draws.get(i).block(), totals.get(i));
        strataOfDrawn.put(draws.get(i).block(), draws.get(i).stratum());
      }
    }
  }

  public void sawProbes(List<Long> blocks, List<UnitTotals> totals) {
    IntStream.range(0, blocks.size()).forEach(i -> probed.put(blocks.get(i), totals.get(i)));
  }

  /** The share of the table in the longest run of blocks of which none is in the sample. */
  public double longestUnseen() {
    Arrays.sort(seen, 0, seenCount);
    BlockStatistics zones = strata.zones();
    double longest = 0;
    for (int i = 0; i <= seenCount; i++) {
      long from = i == 0 ? 0 : seen[i - 1] + 1;
      long to = i == seenCount ? zones.blocks() : seen[i];
      longest =
          to == from ? longest : Math.max(longest, zones.shareBefore(to) - zones.shareBefore(from));
    }
    return longest;
  }

  /**
   * Empty where more draws everywhere are the best course. It offers no step of more than {@code
   * mostBlocks}, and a split must be carried out.
   */
  public Optional<Focus> focus(UnitResiduals residuals, long mostBlocks) {
    double spacing = spacing();
    if (focused >= MOST_FOCUSED
        || seenCount > MOST_KEPT
        || drawn.size() < Strata.WELL_DRAWN
        || spacing < 2) {
      return Optional.empty();
    }
    ToDoubleFunction<UnitTotals> residual = residuals.about(drawn.values());
    NavigableMap<Long, Double> read = inOrder(residual);
    Incidents incidents = new Incidents(read, spacing, strata.zones().blocks());
    probed.forEach((block, totals) -> read.put(block, residual.applyAsDouble(totals)));

    List<Incidents.Window> sure = new ArrayList<>();
    List<Long> probes = new ArrayList<>();
    double shortest = Double.POSITIVE_INFINITY;
    List<Incidents.Window> windows = incidents.windows();
    double sureLength = incidents.sureLength(windows);
    for (Incidents.Window window : windows) {
      long length = incidents.length(window, read);
      if (length >= sureLength) {
        sure.add(window);
      } else if (probed.keySet().stream().noneMatch(window::holds)) {
        probesIn(window).filter(block -> !read.containsKey(block)).forEach(probes::add);
      } else if (length > 1 && MOST_DENSER * length >= sureLength) {
        shortest = Math.min(shortest, (double) length);
      }
    }
    int denser = 2 * shortest >= sureLength ? 2 : MOST_DENSER;
    Optional<Focus> focus;
    if (!probes.isEmpty()) {
      focus =
          Optional.<Focus>of(new Focus.Probe(probes.stream().distinct().sorted().toList()))
              .filter(any -> probes.size() <= mostBlocks);
    } else if (Double.isFinite(shortest) && (denser - 1L) * seenCount <= mostBlocks) {
      focus = Optional.of(new Focus.Denser(denser));
    } else {
      focus = split(sure, 1 / spacing, mostBlocks);
    }
    focused += focus.isPresent() ? 1 : 0;
    return focus;
  }

  private NavigableMap<Long, Double> inOrder(ToDoubleFunction<UnitTotals> residual) {
    NavigableMap<Long, Double> read = new TreeMap<>();
    drawn.forEach((block, totals) -> read.put(block, residual.applyAsDouble(totals)));
    return read;
  }

  /**
   * Once stretches have been split, the variance of a residual's total that their pieces do not
   * show.
   */
  public double hiddenVariance(UnitResiduals residuals) {
    return drawings.size() == strata.list().size()
        ? 0
        : new Incidents(
                inOrder(residuals.about(drawn.values())), spacing(), strata.zones().blocks())
            .hiddenVariance(
                block -> {
                  int stratum = requireNonNull(strataOfDrawn.get(block));
                  return drawings.get(stratum).ended ? ~(int) block : stratum;
                });
  }

  /** The blocks for each draw, in the stretches that have not been split. */
  private double spacing() {
    return drawings.stream()
        .limit(strata.list().size())
        .filter(drawing -> drawing.stratum.role() == Stratum.Role.STRETCH && !drawing.ended)
        .mapToDouble(drawing -> (double) drawing.stratum.size() / Math.max(1, drawing.count))
        .average()
        .orElse(0);
  }

  private static LongStream probesIn(Incidents.Window window) {
    long length = window.to() - window.from();
    return LongStream.range(0, PROBES)
        .map(i -> window.from() + (2 * i + 1) * length / (2 * PROBES));
  }

  private Optional<Focus> split(List<Incidents.Window> windows, double rate, long mostBlocks) {
    long[] cuts =
        LongStream.concat(
                LongStream.of(0, strata.zones().blocks()),
                windows.stream().flatMapToLong(window -> LongStream.of(window.from(), window.to())))
            .sorted()
            .distinct()
            .toArray();
    List<Drawing> ending = new ArrayList<>();
    List<Stratum> pieces = new ArrayList<>();
    for (Drawing drawing : drawings) {
      BlockRuns blocks = drawing.stratum.blocks();
      // A step may fall between two neighbouring draws, and leave its window empty.
      if (!drawing.stratum.canSplit()
          || drawing.ended
          || drawing.count == blocks.size()
          || windows.stream()
              .allMatch(
                  window ->
                      blocks.between(window.from() - 1, window.to() + 1, new long[0]).size()
                          == 0)) {
        continue;
      }
      ending.add(drawing);
      long[] given = LongStream.range(0, drawing.count).map(drawing::blockAt).sorted().toArray();
      for (int i = 1; i < cuts.length; i++) {
        long from = cuts[i - 1];
        BlockRuns piece = blocks.between(from, cuts[i], given);
        if (piece.size() > 0) {
          pieces.add(
              windows.stream()
                  .filter(window -> window.holds(from))
                  .findFirst()
                  .map(window -> inDoubt(piece, window.roughness(), rate))
                  .orElseGet(
                      () -> Stratum.drawing(Stratum.Role.STRETCH, piece, LEAST_DRAWN, rate)));
        }
      }
    }
    long count = pieces.stream().mapToLong(Stratum::leastDrawn).sum();
    if (count == 0 || count > mostBlocks) {
      return Optional.empty();
    }
    ending.forEach(drawing -> drawing.ended = true);
    turns.removeAll(ending);
    pieces.forEach(this::open);
    return Optional.of(
        new Focus.Split(
            ending.stream().map(drawing -> drawing.index).toList(),
            pieces.stream().map(Stratum::size).toList(),
            next(count)));
  }

  /**
   * The best allocation is in proportion to the roughness, which the first draws go only part of
   * the way to.
   */
  private static Stratum inDoubt(BlockRuns piece, double roughness, double rate) {
    long dense = (long) (Math.min(roughness, MOST_DENSE_AT_FIRST) * rate * piece.size());
    long draws =
        piece.size() <= 4 * Strata.WELL_DRAWN
            ? piece.size()
            : Math.max(2 * Strata.WELL_DRAWN, dense);
    Stratum first = Stratum.drawing(Stratum.Role.STRETCH, piece, draws, rate);
    return new Stratum(
        first.role(), piece, Math.max(first.density(), roughness), first.leastDrawn());
  }
}
