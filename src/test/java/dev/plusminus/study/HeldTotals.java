package dev.plusminus.study;

import dev.plusminus.design.BlockStatistics;
import dev.plusminus.design.FirstStage;
import dev.plusminus.design.Grouping;
import dev.plusminus.design.Strata;
import dev.plusminus.engine.ScanRule;
import dev.plusminus.rule.Goal;
import dev.plusminus.simulation.HeldBlocks;
import dev.plusminus.simulation.HeldPopulation;
import dev.plusminus.simulation.Replay;
import dev.plusminus.simulation.Trial;
import dev.plusminus.stats.Accumulator;
import dev.plusminus.stats.UnitTotals;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.IntFunction;

/** Tables that are given by their blocks' totals, as the product would plan and hold them. */
final class HeldTotals {
  private HeldTotals() {}

  /** The strata of a request with no options, but perhaps for the share that may go unseen. */
  static Strata strata(BlockStatistics zones, Optional<Double> unseen) {
    return Strata.of(
        zones, new FirstStage(unseen, 96, Long.MAX_VALUE, 30_000, true, 1), Grouping.NONE);
  }

  static HeldPopulation hold(Strata strata, IntFunction<UnitTotals> totalsOf) {
    return new HeldBlocks(
        strata,
        blocks -> Arrays.stream(blocks).mapToObj(block -> totalsOf.apply((int) block)).toList(),
        Accumulator.Kind.MERGED,
        new ScanRule(0.5, 0.5),
        1);
  }

  static List<Trial> trials(Goal goal, HeldPopulation held, int count, long firstSeed) {
    Replay replay = Replay.of(goal, held);
    return replay.run(count, firstSeed, Replay.rowsOf(replay.exact()), Replay::rowsOf);
  }
}
