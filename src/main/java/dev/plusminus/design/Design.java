package dev.plusminus.design;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;

/**
 * Says which blocks one run draws next, from the strata, the seed and the sample so far.
 *
 * <p>Every beginning of its order, once each stratum has its least, is a stratified sample without
 * replacement, allocated by size and density and {@link SpreadOrder spread} within each stratum.
 * That order depends on nothing that is read. Only {@link Focusing} does.
 */
public final class Design {

  /** Past this many draws, single ones are not kept, and no stretch is split. */
  public static final int MOST_KEPT = 1 << 16;

  final Strata strata;
  private final long seed;

  final List<Drawing> drawings = new ArrayList<>();
  private final PriorityQueue<Drawing> turns =
      new PriorityQueue<>(
          Comparator.comparingDouble(Drawing::turn).thenComparingInt(drawing -> drawing.index));

  private long[] seen = new long[64];
  int seenCount;

  public record Draw(int stratum, long block) {}

  public Design(Strata strata, long seed) {
    this.strata = strata;
    this.seed = seed;

    strata.list().forEach(this::open);
  }

  private void open(Stratum stratum) {
    Drawing drawing = new Drawing(drawings.size(), stratum, seed);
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
      trial.saw(trial.next(size));
      for (; trial.longestUnseen() > strata.unseen().get(); size = trial.seenCount) {
        trial.saw(trial.next(1 + size / 8));
      }
    }
    return size;
  }

  /** Notes blocks that are in the sample. */
  public void saw(List<Draw> draws) {
    if (seenCount + draws.size() > seen.length) {
      seen = Arrays.copyOf(seen, Math.max(2 * seen.length, seenCount + draws.size()));
    }
    draws.forEach(draw -> seen[seenCount++] = draw.block());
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

  /** Ends some strata, and opens others for the rest of their blocks. */
  void replace(List<Drawing> ending, List<Stratum> pieces) {
    ending.forEach(drawing -> drawing.ended = true);
    turns.removeAll(ending);
    pieces.forEach(this::open);
  }
}
