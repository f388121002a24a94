package dev.plusminus.simulation;

import dev.plusminus.engine.Budget;
import dev.plusminus.engine.Engine;
import dev.plusminus.engine.Outcome;
import dev.plusminus.engine.Sampler;
import dev.plusminus.engine.TableFacts;
import dev.plusminus.result.Audit;
import dev.plusminus.result.Status;
import dev.plusminus.rule.Goal;
import dev.plusminus.stats.GroupKey;
import dev.plusminus.stats.Interval;
import dev.plusminus.stats.Seeds;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.DoubleConsumer;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Runs a goal over consecutive seeds on populations in memory, against their exact answer. */
public final class Replay {
  /** Exact answers that differ by less than this share differ by the order of their additions. */
  private static final double ROUNDING = 1e-11;

  private final Goal goal;
  private final List<HeldPopulation> populations;
  private final long maxRows;
  private final int maxQueries;
  private final List<TableFacts> facts;
  private final Outcome exact;
  private final Map<GroupKey, Outcome.Answer> exactGroups;

  /** What one trial gave. */
  public record Trial(
      Audit.Trial figures, Status status, int queries, boolean pilotVaried, boolean lacksGroup) {}

  /** {@code facts} are what a real run would know of each population beforehand. */
  public Replay(
      Goal goal,
      List<TableFacts> facts,
      List<HeldPopulation> populations,
      long maxRows,
      int maxQueries) {
    this.facts = facts;
    this.goal = goal;
    this.populations = populations;
    this.maxRows = maxRows;
    this.maxQueries = maxQueries;
    this.exact = Engine.exact(goal, populations.stream().map(HeldPopulation::whole).toList());
    this.exactGroups = exact.groups();
  }

  public Outcome exact() {
    return exact;
  }

  public List<Trial> run(int trials, long firstSeed, DoubleConsumer progress) {
    return Trials.run(trials, i -> trial(firstSeed + i), progress);
  }

  private Trial trial(long seed) {
    Budget budget = new Budget(maxQueries, null);
    List<Sampler> samplers =
        IntStream.range(0, populations.size())
            .mapToObj(
                i ->
                    populations
                        .get(i)
                        .sampler(Seeds.derive(seed, i), budget, maxRows / populations.size()))
            .toList();
    Outcome outcome = Engine.run(goal, facts, samplers, budget, stage -> {});
    Interval interval = outcome.interval();
    Map<GroupKey, Outcome.Answer> groups = outcome.groups();
    Double firstSd =
        outcome.stages().isEmpty() ? null : outcome.stages().get(0).standardDeviation();
    Audit.Trial figures =
        new Audit.Trial(
            outcome.estimate(),
            interval == null ? null : interval.lower(),
            interval == null ? null : interval.upper(),
            goal.grouped() ? allCover(groups) : covers(interval, exact.estimate()),
            outcome.sampleSize());
    return new Trial(
        figures,
        outcome.status(),
        budget.queries(),
        firstSd != null && firstSd > 0,
        !groups.keySet().containsAll(exactGroups.keySet()));
  }

  /** Whether every interval that was given covers; null if none was. */
  private @Nullable Boolean allCover(Map<GroupKey, Outcome.Answer> groups) {
    Boolean all = null;
    for (Map.Entry<GroupKey, Outcome.Answer> group : groups.entrySet()) {
      // A partition whose files have no rows is listed, but is no group of the exact answer.
      Outcome.Answer truth = exactGroups.get(group.getKey());
      Boolean covers = covers(group.getValue().interval(), truth == null ? null : truth.estimate());
      if (covers != null) {
        all = covers && (all == null || all);
      }
    }
    return all;
  }

  private static @Nullable Boolean covers(@Nullable Interval interval, @Nullable Double truth) {
    if (interval == null || truth == null) {
      return null;
    }
    double slack = interval.lower() == interval.upper() ? ROUNDING * Math.abs(truth) : 0;
    return interval.lower() - slack <= truth && truth <= interval.upper() + slack;
  }

  public static Audit.Range range(List<Trial> trials, ToDoubleFunction<Trial> figure) {
    double[] sorted = trials.stream().mapToDouble(figure).sorted().toArray();
    int last = sorted.length - 1;
    return new Audit.Range(
        sorted[0],
        sorted[sorted.length / 2],
        Arrays.stream(sorted).average().orElseThrow(),
        sorted[(int) Math.ceil(0.95 * last)],
        sorted[last]);
  }
}
