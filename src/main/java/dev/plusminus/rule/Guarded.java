package dev.plusminus.rule;

import dev.plusminus.stats.CriticalValues;
import dev.plusminus.stats.Interval;
import dev.plusminus.stats.Summary;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * The default rule: batches until every interval is narrow enough and can be trusted.
 *
 * <p>Narrow enough is t·SE ≤ d. The quantile t is that of {@link GuardedInterval}. Trusted is a
 * sample that has reached its {@link Floor}, or one whose interval is narrower than d by a margin
 * that grows with the shortfall.
 *
 * <p>The constants are fitted, not proven. docs/coverage.md has the study that they are held to.
 */
record Guarded(long firstPilot, long secondPilot) implements Rule {
  /**
   * How far past the need and the floor each batch aims, by stage. Later misses cost more queries.
   */
  private static final double[] PAST_NEED = {1.03, 1.03, 1.1, 1.4};

  private static final double[] PAST_FLOOR = {1.5, 2, 3, 3};

  /** A first step toward a distant need is only for a better variance, so it is kept small. */
  private static final double LONGEST_FIRST_STEP = 16;

  /** A need this far past the point of a full scan is no accident of the pilot. */
  private static final double CLEARLY_PAST = 4;

  /** Before a sample grows by more than this, it is worth asking where it should. */
  private static final double WORTH_FOCUS = 1.5;

  @Override
  public void run(Stages stages) {
    stages.draw(firstPilot, secondPilot);
    List<? extends Stages.Part> parts = stages.parts();
    boolean mayGoHalfway = true;
    for (int stage = 0; !isSatisfied(stages); ) {
      double[] need = new double[parts.size()];
      double[] floor = new double[parts.size()];
      boolean informative = project(stages, need, floor);
      int step = Math.min(stage, PAST_NEED.length - 1);
      long[] sizes = new long[parts.size()];
      for (int i = 0; i < sizes.length; i++) {
        double size = (double) parts.get(i).size();
        double aim = PAST_NEED[step] * need[i];
        if (mayGoHalfway
            && need[i] >= 4 * size
            && !isClearlyPastScan(parts.get(i), need[i])
            && stages.queriesLeft() >= 2 * sizes.length) {
          aim =
              Math.min(Math.min(need[i], parts.get(i).scanPoint()) / 2, LONGEST_FIRST_STEP * size);
        }
        if (stage == 0 && need[i] < 4 * size && stages.queriesLeft() > 2 * sizes.length) {
          // A small pilot's need is uncertain by about 1/√n, and only a shortfall can be mended.
          aim *= 1 - 1 / Math.sqrt(size);
        }
        double pastFloor = floor[i] > size ? PAST_FLOOR[step] * floor[i] : 0;
        sizes[i] = Rule.above(Math.max(Math.max(aim, pastFloor), 1.03 * size));
      }
      boolean costly =
          IntStream.range(0, sizes.length)
              .anyMatch(i -> sizes[i] > WORTH_FOCUS * parts.get(i).size());
      if (!(costly && stages.focus())) {
        mayGoHalfway = mayGoHalfway && stage == 0 && !informative;
        stages.draw(sizes);
        stage++;
      }
    }
  }

  /** A need never passes the table's size, so one that comes close to it is as clear as can be. */
  private static boolean isClearlyPastScan(Stages.Part part, double need) {
    return need >= Math.min(CLEARLY_PAST * part.scanPoint(), 0.9 * part.populationSize());
  }

  private boolean isSatisfied(Stages stages) {
    return stages.cells().stream().allMatch(cell -> isMet(stages, cell));
  }

  @Override
  public boolean isMet(Stages stages, Summary answer) {
    double margin = 1;
    for (Summary piece : GuardedInterval.pieces(stages, answer).values()) {
      if (!Floor.isInformative(piece)) {
        return false;
      }
      margin = Math.max(margin, margin(piece, (double) piece.size(), stages.critical()));
    }
    return margin * GuardedInterval.t(stages, answer, 1) * answer.standardError()
            <= stages.halfWidth(answer)
        && GuardedInterval.unseenShift(stages, answer) <= stages.halfWidth(answer);
  }

  /**
   * Fills in each part's size for the width and for the floor. False if some sample says little.
   */
  private boolean project(Stages stages, double[] need, double[] floor) {
    boolean informative = true;
    for (Summary answer : stages.cells()) {
      if (isMet(stages, answer)) {
        continue;
      }
      Map<Integer, Summary> pieces = GuardedInterval.pieces(stages, answer);
      double[] sizes = new double[need.length];
      if (pieces.values().stream().allMatch(Floor::isInformative)) {
        double halfWidth = stages.halfWidth(answer);
        double[] rough = stages.sizesFor(answer, halfWidth / stages.critical().z());
        double growth = Math.max(1, Arrays.stream(rough).max().orElseThrow() / answer.size());
        sizes = stages.sizesFor(answer, halfWidth / GuardedInterval.t(stages, answer, growth));
      } else {
        informative = false;
      }
      for (Map.Entry<Integer, Summary> entry : pieces.entrySet()) {
        int i = entry.getKey();
        Summary piece = entry.getValue();
        if (Floor.isInformative(piece)) {
          double shift = stages.unseenShift(i, piece);
          double forExtremes = shift == 0 ? 0 : piece.size() * shift / stages.halfWidth(answer);
          need[i] = Math.max(need[i], Math.max(sizes[i], forExtremes));
          floor[i] = Math.max(floor[i], trustedSize(piece, sizes[i], stages.critical()));
        } else {
          floor[i] = Math.max(floor[i], Floor.forInformation(piece));
        }
      }
    }
    return informative;
  }

  /** The least size that reaches the floor, or leaves enough margin over the need; 0 if n does. */
  private static double trustedSize(Summary piece, double need, CriticalValues critical) {
    double floor = Floor.forSkewness(piece, critical);
    double size = (double) piece.size();
    while (size < floor && size < need * Math.pow(margin(piece, size, critical), 2)) {
      size *= 1.1;
    }
    return Math.min(size, floor);
  }

  /** How many times narrower than d an interval must be at this size: 1 from the floor on. */
  private static double margin(Summary piece, double size, CriticalValues critical) {
    double shortfall = Math.sqrt(Floor.forSkewness(piece, critical) / size);
    return shortfall <= 1 ? 1 : 1 + 2 * shortfall;
  }

  @Override
  public Interval interval(Stages stages, Summary summary) {
    return GuardedInterval.of(stages, summary);
  }

  @Override
  public boolean supportsInterval(Stages stages, Summary summary) {
    return GuardedInterval.isSupported(stages, summary);
  }
}
