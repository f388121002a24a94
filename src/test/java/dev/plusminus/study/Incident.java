package dev.plusminus.study;

import dev.plusminus.design.BlockStatistics;
import dev.plusminus.design.Strata;
import dev.plusminus.result.Method;
import dev.plusminus.result.Status;
import dev.plusminus.rule.Goal;
import dev.plusminus.rule.Target;
import dev.plusminus.simulation.HeldPopulation;
import dev.plusminus.simulation.Replay;
import dev.plusminus.simulation.Trial;
import dev.plusminus.stats.Seeds;
import dev.plusminus.stats.UnitTotals;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/**
 * Something that multiplies the level of a table in time order for a while. The table has pages of
 * 20,000 rows and no statistics, so nothing but the draws can find it.
 *
 * @param share of the table, in all
 * @param pieces how many equal runs that is in; 0 for single pages, scattered
 */
record Incident(double share, int pieces, double strength) {
  private static final int PAGE = 20_000;

  /** What a page's mean is on an ordinary day, about 1. */
  enum Background {
    /** The rate of a flag that 2% of the rows have. */
    FLAG,
    /** A lognormal time, with a daily cycle of 10% over 90 days. */
    CYCLE,
    /** Amounts that grow by half. */
    DRIFT,
    /** Pages that differ among themselves, as where a customer's rows lie together. */
    LUMPY;

    double at(double position, double factor, SplittableRandom random) {
      double noise = random.nextGaussian();
      return switch (this) {
        case FLAG -> factor + Math.sqrt(factor * 49 / PAGE) * noise;
        case CYCLE ->
            factor * (1 + 0.1 * Math.sin(2 * Math.PI * 90 * position)) * (1 + 0.007 * noise);
        case DRIFT -> factor * (1 + 0.5 * position) * (1 + 0.02 * noise);
        case LUMPY -> factor * Math.exp(0.1 * noise);
      };
    }
  }

  /**
   * How some trials fared.
   *
   * @param met those that did not end in a full scan
   * @param coverage among those; 1 if there are none
   * @param read the median share of the blocks in the sample
   * @param errors each trial's error, as a share of the true mean
   */
  record Tried(
      int trials, int met, double coverage, double read, double queries, List<Double> errors) {
    double margin() {
      return (coverage - 0.95) / Math.sqrt(0.95 * 0.05 / met);
    }
  }

  private double[] means(int blocks, Background background, SplittableRandom random) {
    BitSet hit = new BitSet();
    int runs = pieces == 0 ? (int) Math.round(share * blocks) : pieces;
    int length = (int) Math.max(1, Math.round(share * blocks / runs));
    for (int run = 0; run < runs && share > 0; run++) {
      int start = random.nextInt(blocks - length + 1);
      hit.set(start, start + length);
    }
    return IntStream.range(0, blocks)
        .mapToDouble(
            block -> background.at((double) block / blocks, hit.get(block) ? strength : 1, random))
        .toArray();
  }

  /** Runs {@code guarded} at 95% on several tables, which take the backgrounds in turn. */
  Tried run(
      int blocks, double relative, Optional<Double> unseen, int tables, int trialsEach, long seed) {
    Strata strata =
        HeldTotals.strata(
            new BlockStatistics.Builder(List.of(), 0, true)
                .add(blocks, (long) blocks * PAGE, PAGE, PAGE, new double[0])
                .build(),
            unseen);
    Goal goal = Cell.goal(Method.GUARDED, new Target(0, relative), 0.95);
    List<Trial> trials = new ArrayList<>();
    List<Double> errors = new ArrayList<>();
    int covered = 0;
    int met = 0;
    for (int table = 0; table < tables; table++) {
      long stream = Seeds.derive(seed, table + 1000L * Objects.hash(share, pieces, strength));
      double[] means =
          means(
              blocks,
              Background.values()[table % Background.values().length],
              new SplittableRandom(stream));
      double truth = Arrays.stream(means).average().orElseThrow();
      HeldPopulation held = HeldTotals.hold(strata, block -> UnitTotals.of(PAGE, means[block]));
      for (Trial trial : HeldTotals.trials(goal, held, trialsEach, stream)) {
        trials.add(trial);
        errors.add(trial.figures().estimate() / truth - 1);
        boolean isMet = trial.status() == Status.MET;
        met += isMet ? 1 : 0;
        covered +=
            isMet
                    && trial.figures().lower() <= truth * (1 + 1e-11)
                    && truth * (1 - 1e-11) <= trial.figures().upper()
                ? 1
                : 0;
      }
    }
    return new Tried(
        trials.size(),
        met,
        met == 0 ? 1 : (double) covered / met,
        Replay.range(trials, trial -> (double) trial.figures().sampleSize()).median() / blocks,
        Replay.range(trials, Trial::queries).median(),
        errors);
  }
}
