package dev.plusminus.design;

import java.util.BitSet;
import java.util.stream.IntStream;

/**
 * Finds runs of neighbouring zones that are unlike the rest, as those of an incident are. Either
 * each of them stands out, or a signal that is too weak in one is plain in their mean.
 */
final class OutlyingRuns {

  /** Two outlying neighbours are common by chance. */
  private static final int SHORTEST = 3;

  /** Their means show a third and an eighth of the shift that one zone does. */
  private static final int[] WINDOWS = {8, 64};

  /** Fewer windows do not show what an ordinary one is like. */
  private static final int LEAST_WINDOWS = 40;

  /** In widths of a signal's band: how much one zone may count, and the least shift that does. */
  private static final double MOST_OF_ONE = 1.5;

  private static final double LEAST_SHIFT = 0.15;
  private static final double FENCE = 2;

  private OutlyingRuns() {}

  /**
   * The runs whose zones each stand out, with one more at each end, where an incident may begin or
   * end.
   */
  static BitSet plain(OutlyingBlocks.Kind[] kinds) {
    BitSet runs = new BitSet();
    for (int from = 0, to = 0; from < kinds.length; from = to + 1) {
      to = from;
      while (to < kinds.length && kinds[to].isUnlike()) {
        to++;
      }
      if (to - from >= SHORTEST) {
        runs.set(Math.max(0, from - 1), Math.min(kinds.length, to + 1));
      }
    }
    return runs;
  }

  /** The zones, other than those of plain runs, that stand out only together. */
  static BitSet faint(BlockStatistics zones, OutlyingBlocks.Kind[] kinds, BitSet plain) {
    BitSet runs = new BitSet();
    BitSet counted = new BitSet();
    IntStream.range(0, kinds.length)
        .filter(zone -> kinds[zone].size() == 0 && !plain.get(zone))
        .forEach(counted::set);
    double[] sums = new double[kinds.length + 1];
    for (int signal = 0; signal < zones.signals().size(); signal++) {
      if (zones.signals().get(signal).type() != Signal.Type.LABEL && zones.varies(signal)) {
        addShifted(zones, signal, counted, sums, runs);
      }
    }
    runs.andNot(plain);
    return runs;
  }

  private static void addShifted(
      BlockStatistics zones, int signal, BitSet counted, double[] sums, BitSet runs) {
    Band band = Band.over(zones, zone -> zones.figure(signal, zone));
    if (!(band.width() > 0)) {
      return;
    }
    for (int zone = 0; zone < zones.count(); zone++) {
      double score = (zones.figure(signal, zone) - band.middle()) / band.width();
      boolean counts = !Double.isNaN(score) && counted.get(zone);
      sums[zone + 1] =
          sums[zone] + (counts ? Math.max(-MOST_OF_ONE, Math.min(MOST_OF_ONE, score)) : 0);
    }
    for (int window : WINDOWS) {
      int places = zones.count() - window + 1;
      if (places < LEAST_WINDOWS * window) {
        return;
      }
      Band means =
          Band.of(Band.survey(places, at -> (sums[(int) at + window] - sums[(int) at]) / window));
      double fence = Math.max(LEAST_SHIFT, FENCE * means.width());
      for (int at = 0; at < places; at++) {
        if (means.distanceTo((sums[at + window] - sums[at]) / window) > fence) {
          runs.set(at, at + window);
        }
      }
    }
  }
}
