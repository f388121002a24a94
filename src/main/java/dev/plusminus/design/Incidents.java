package dev.plusminus.design;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.function.LongToIntFunction;
import java.util.stream.IntStream;

/**
 * Looks at the blocks drawn so far, in stored order, for places where the level jumps.
 *
 * <p>Drawing more only there is fair if the sample was sure to find the place: a step, or an
 * incident that is longer than the gaps between draws. A shorter one stands for others like it that
 * were missed, so it must keep its weight in the sample.
 */
final class Incidents {
  /** A jump between neighbouring draws is this many times the usual difference. */
  private static final double JUMP = 7;

  /** Jumps matter only if they hold this share of the variation. */
  private static final double MATERIAL = 1 / 3.0;

  /** A run of this many spacings is found 98 times in 100, and one of two spacings always. */
  private static final double SURE = 1.5;

  private static final double MOST_ROUGHNESS = 1000;

  private static final int MOST = 16;

  private final long[] blocks;
  private final double[] residuals;
  private final double spacing;
  private final long tableBlocks;
  private final double jump;

  /**
   * The blocks between two draws, in which the level jumps once or more.
   *
   * @param from the block after the first of the two
   * @param to the second
   * @param level that outside, for an incident; NaN for a step, after which the level stays
   * @param weight its part of the variation
   * @param roughness how many times the usual difference between neighbouring draws it has
   */
  record Window(long from, long to, double level, double weight, double roughness) {
    boolean isStep() {
      return Double.isNaN(level);
    }

    boolean holds(long block) {
      return from <= block && block < to;
    }
  }

  /** {@code spacing} is the number of blocks for each ordinary draw. */
  Incidents(NavigableMap<Long, Double> drawn, double spacing, long tableBlocks) {
    this.blocks = drawn.keySet().stream().mapToLong(block -> block).toArray();
    this.residuals = drawn.values().stream().mapToDouble(residual -> residual).toArray();
    this.spacing = spacing;
    this.tableBlocks = tableBlocks;
    Band differences = Band.of(Band.survey(blocks.length - 1L, i -> difference((int) i)));
    // For normal differences the 90th percentile is 2.44 medians. It serves where most are 0.
    this.jump = JUMP * Math.max(differences.middle(), differences.to() / 2.44);
  }

  private double difference(int i) {
    return Math.abs(residuals[i + 1] - residuals[i]);
  }

  /** What the blocks between two draws leave in doubt. */
  private double weight(int i) {
    return Math.pow(difference(i) * (blocks[i + 1] - blocks[i] - 1), 2);
  }

  /** The places that hold much of the variation, if there are any. */
  List<Window> windows() {
    List<Window> windows = new ArrayList<>();
    int last = blocks.length - 1;
    for (int i = 0; i < last; i++) {
      if (difference(i) > jump) {
        int first = i;
        double weight = weight(i);
        for (int next = i + 1;
            next < last && blocks[next] - blocks[i + 1] < SURE * spacing;
            next++) {
          if (difference(next) > jump) {
            i = next;
            weight += weight(i);
          }
        }
        windows.add(window(first, i + 1, weight));
      }
    }
    windows.sort(Comparator.comparingDouble(window -> -window.weight()));
    double all = IntStream.range(0, last).mapToDouble(this::weight).sum();
    List<Window> heaviest =
        windows.stream().limit(MOST).filter(window -> window.weight() > all / 1000).toList();
    return heaviest.stream().mapToDouble(Window::weight).sum() > MATERIAL * all
        ? heaviest
        : List.of();
  }

  /** An incident at an end of the table has only one jump. */
  private Window window(int before, int after, double weight) {
    double usual = jump / JUMP;
    double roughness =
        Math.min(
            MOST_ROUGHNESS,
            IntStream.range(before, after).mapToDouble(this::difference).average().orElseThrow()
                / usual);
    long from = blocks[before] + 1;
    if (Math.abs(residuals[after] - residuals[before]) <= jump) {
      return new Window(
          from, blocks[after], (residuals[before] + residuals[after]) / 2, weight, roughness);
    }
    if (blocks[before] - blocks[0] < SURE * spacing) {
      return new Window(0, blocks[after], residuals[after], weight, roughness);
    }
    if (blocks[blocks.length - 1] - blocks[after] < SURE * spacing) {
      return new Window(from, tableBlocks, residuals[before], weight, roughness);
    }
    return new Window(from, blocks[after], Double.NaN, weight, roughness);
  }

  /**
   * How long an incident must be. Where there are several, the chances of having missed one add up.
   */
  double sureLength(List<Window> windows) {
    return spacing * (windows.stream().filter(window -> !window.isStep()).count() > 1 ? 2 : SURE);
  }

  /**
   * The variance of a total for the steps between two draws that no one stratum has both of, and so
   * that none shows. Such a step may be anywhere between them.
   */
  double hiddenVariance(LongToIntFunction stratumOf) {
    return IntStream.range(0, blocks.length - 1)
        .filter(
            i ->
                difference(i) > jump
                    && stratumOf.applyAsInt(blocks[i]) != stratumOf.applyAsInt(blocks[i + 1]))
        .mapToDouble(i -> weight(i) / 3)
        .sum();
  }

  /**
   * The longest run in a window, in blocks, that all the blocks read there show to be unlike its
   * level.
   */
  long length(Window window, NavigableMap<Long, Double> read) {
    if (window.isStep()) {
      return Long.MAX_VALUE;
    }
    long longest = 0;
    long first = -1;
    for (Map.Entry<Long, Double> block : read.subMap(window.from(), window.to()).entrySet()) {
      boolean unlike = Math.abs(block.getValue() - window.level()) > jump / 2;
      first = !unlike ? -1 : first < 0 ? block.getKey() : first;
      longest = unlike ? Math.max(longest, block.getKey() - first + 1) : longest;
    }
    return longest;
  }
}
