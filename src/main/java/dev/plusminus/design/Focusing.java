package dev.plusminus.design;

import static java.util.Objects.requireNonNull;

import dev.plusminus.stats.UnitResiduals;
import dev.plusminus.stats.UnitTotals;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/**
 * Looks for {@link Incidents} in what a {@link Design} has drawn, and turns its later draws to
 * them.
 */
public final class Focusing {
  /**
   * They cut a window of two gaps or so into parts of a tenth of a gap. The number is prime, so
   * that they keep out of step with a period.
   */
  private static final int PROBES = 23;

  /** Each step costs a query. So many allow a probe and its sequel twice, and one split more. */
  private static final int MOST_STEPS = 5;

  /**
   * An incident that a sample so many times denser could still miss counts as ordinary variance.
   */
  private static final int MOST_DENSER = 4;

  /** A roughness rests on a few draws, so the first draws of a piece trust it only so far. */
  private static final int MOST_DENSE_AT_FIRST = 8;

  private final Design design;
  private final Strata strata;
  private final List<Drawing> drawings;

  /** The totals of the blocks drawn from stretches, and of those read only to look at. */
  private final Map<Long, UnitTotals> drawn = new HashMap<>();

  private final Map<Long, Integer> strataOfDrawn = new HashMap<>();
  private final Map<Long, UnitTotals> probed = new HashMap<>();
  private int focused;

  public Focusing(Design design) {
    this.design = design;
    this.strata = design.strata;
    this.drawings = design.drawings;
  }

  /** Notes the totals of draws that the design has seen, if those were kept. */
  public void saw(List<Design.Draw> draws, List<UnitTotals> totals) {
    for (int i = 0; i < totals.size() && design.seenCount <= Design.MOST_KEPT; i++) {
      if (strata.canSplit(drawings.get(draws.get(i).stratum()).stratum)) {
        drawn.put(draws.get(i).block(), totals.get(i));
        strataOfDrawn.put(draws.get(i).block(), draws.get(i).stratum());
      }
    }
  }

  public void sawProbes(List<Long> blocks, List<UnitTotals> totals) {
    IntStream.range(0, blocks.size()).forEach(i -> probed.put(blocks.get(i), totals.get(i)));
  }

  /**
   * Empty where more draws everywhere are the best course. It offers no step of more than {@code
   * mostBlocks}, and a split must be carried out.
   */
  public Optional<Focus> focus(UnitResiduals residuals, long mostBlocks) {
    double spacing = spacing();
    if (focused >= MOST_STEPS
        || design.seenCount > Design.MOST_KEPT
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
    } else if (Double.isFinite(shortest) && (denser - 1L) * design.seenCount <= mostBlocks) {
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
      if (!strata.canSplit(drawing.stratum)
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
                  .map(window -> inDoubt(drawing.stratum.region(), piece, window.roughness(), rate))
                  .orElseGet(
                      () ->
                          Stratum.drawing(
                              Stratum.Role.STRETCH,
                              drawing.stratum.region(),
                              piece,
                              Strata.LEAST_DRAWN,
                              rate)));
        }
      }
    }
    long count = pieces.stream().mapToLong(Stratum::leastDrawn).sum();
    if (count == 0 || count > mostBlocks) {
      return Optional.empty();
    }
    design.replace(ending, pieces);
    return Optional.of(
        new Focus.Split(
            ending.stream().map(drawing -> drawing.index).toList(),
            pieces.stream().map(piece -> piece.emptySample(strata.zones())).toList(),
            design.next(count)));
  }

  /**
   * The best allocation is in proportion to the roughness, which the first draws go only part of
   * the way to.
   */
  private static Stratum inDoubt(int region, BlockRuns piece, double roughness, double rate) {
    long dense = (long) (Math.min(roughness, MOST_DENSE_AT_FIRST) * rate * piece.size());
    long draws =
        piece.size() <= 4 * Strata.WELL_DRAWN
            ? piece.size()
            : Math.max(2 * Strata.WELL_DRAWN, dense);
    Stratum first = Stratum.drawing(Stratum.Role.STRETCH, region, piece, draws, rate);
    return first.withDensity(Math.max(first.density(), roughness));
  }
}
