package dev.plusminus.simulation;

import dev.plusminus.engine.Sampler;
import dev.plusminus.result.Method;
import dev.plusminus.result.Population;
import dev.plusminus.result.Table;
import dev.plusminus.rule.Constant;
import dev.plusminus.rule.Constants;
import dev.plusminus.rule.CostBudget;
import dev.plusminus.rule.Goal;
import dev.plusminus.rule.Quantity;
import dev.plusminus.rule.Target;
import dev.plusminus.stats.Aggregate;
import dev.plusminus.stats.CriticalValues;
import dev.plusminus.stats.GroupKey;
import dev.plusminus.stats.Seeds;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;

/** Simulates one row of a paper's table, under that paper's settings. */
final class PaperRow {
  private static final List<Double> LIU_FRACTIONS = List.of(0.5, 0.8, 0.975);
  private static final List<Distribution> MODELS =
      List.of(Distribution.NORMAL, Distribution.T5, Distribution.UNIFORM);
  private static final CriticalValues AT_95 = new CriticalValues(0.05);

  private final int count;
  private final long seed;
  private final Map<String, Object> cells = new LinkedHashMap<>();

  PaperRow(int count, long seed) {
    this.count = count;
    this.seed = seed;
  }

  Map<String, Object> liu(double[] printed) {
    int batches = (int) printed[1];
    Constants constants =
        pilot(printed[2]).with(Constant.FRACTIONS, LIU_FRACTIONS.subList(0, batches));
    Goal goal =
        goal(Quantity.MEAN, Method.K_BATCH, AT_95.z() / Math.sqrt(printed[0]), AT_95, constants);
    List<Simulation.Trial> trials = trials(goal, Distribution.NORMAL, 1);
    given("n0", printed[0], 0);
    cells.put("rule", "P" + batches);
    given("pilot", printed[2], 0);
    beside("size", Trials.mean(trials, Simulation.Trial::size, 1), printed[3], 1);
    beside("sd", Trials.standardDeviation(trials, Simulation.Trial::size, 1), printed[4], 1);
    beside("coverage", Trials.mean(trials, Simulation.Trial::covers, 3), printed[5], 3);
    beside("operations", Trials.mean(trials, Simulation.Trial::operations, 1), printed[6], 0);
    return cells;
  }

  Map<String, Object> oneMean(double[] printed) {
    Distribution errors = twoStageSettings(printed);
    given("pilot", printed[3], 0);
    sizeAndCoverage(
        trials(twoStage(Quantity.MEAN, printed, pilot(printed[3])), errors, 1), printed);
    return cells;
  }

  /**
   * The printed sizes follow from a prior of 1 and a pilot of 5, not from the probe in the text.
   */
  Map<String, Object> commonMean(double[] printed) {
    Distribution errors = twoStageSettings(printed);
    given("sd 2", printed[3], 1);
    Goal withPrior = twoStage(Quantity.COMMON_MEAN, printed, pilot(5).with(Constant.PRIOR_SD, 1.0));
    sizeAndCoverage(trials(withPrior, errors, 1, printed[3]), printed);
    List<Simulation.Trial> probed =
        trials(twoStage(Quantity.COMMON_MEAN, printed, pilot(5)), errors, 1, printed[3]);
    cells.put("size with probe", Trials.mean(probed, Simulation.Trial::firstSize, 1));
    return cells;
  }

  /** Given the sizes, the variance is σ₁²/n₁ + σ₂²/n₂; the least possible is (σ₁ + σ₂)²/A. */
  Map<String, Object> difference(double[] printed) {
    double budget = printed[0];
    long pilot = (long) printed[1];
    double ratio = printed[2];
    Goal goal =
        goal(
            Quantity.DIFFERENCE,
            Method.TWO_STAGE,
            0,
            AT_95,
            pilot(printed[1]).with(Constant.COST_BUDGET, budget));
    Simulation simulation = simulation(goal, Distribution.NORMAL, 1, ratio);
    ToDoubleFunction<double[]> overLeast =
        n -> (1 / n[0] + ratio * ratio / n[1]) * budget / Math.pow(1 + ratio, 2);
    List<double[]> unrounded =
        Trials.run(
            count,
            i -> {
              double[] sds =
                  simulation.samplers(Seeds.derive(seed, i)).stream()
                      .mapToDouble(sampler -> pilotSd(sampler, pilot))
                      .toArray();
              return CostBudget.allocate(goal, sds[0], sds[1]);
            },
            share -> {});
    List<double[]> whole =
        simulation.trials(count, seed, share -> {}).stream()
            .map(trial -> new double[] {trial.firstSize(), trial.size() - trial.firstSize()})
            .toList();
    given("budget", budget, 0);
    given("pilot", printed[1], 0);
    given("sd ratio", ratio, 2);
    beside("V/V0", Trials.mean(unrounded, overLeast, 4), printed[3], 3);
    cells.put("with whole sizes", Trials.mean(whole, overLeast, 4));
    double[] best = {budget / (1 + ratio), budget * ratio / (1 + ratio)};
    given(
        "V'/V0",
        CostBudget.equalOverAllocated(goal.costs(), new double[] {1, ratio * ratio}, best),
        4);
    given("paper's V'/V0", printed[4], 3);
    return cells;
  }

  private static double pilotSd(Sampler sampler, long pilot) {
    sampler.growTo(pilot);
    return sampler.sample().summarise(Aggregate.MEAN, GroupKey.ALL, false).standardDeviation();
  }

  private Distribution twoStageSettings(double[] printed) {
    Distribution errors = MODELS.get((int) printed[1] - 1);
    given("level", printed[0], 2);
    cells.put("errors", errors.toString());
    given("d", printed[2], 2);
    return errors;
  }

  private void sizeAndCoverage(List<Simulation.Trial> trials, double[] printed) {
    beside("coverage", Trials.mean(trials, Simulation.Trial::covers, 3), printed[4], 2);
    beside("size", Trials.mean(trials, Simulation.Trial::firstSize, 1), printed[5], 1);
  }

  private static Constants pilot(double size) {
    return Constants.NONE.with(Constant.PILOT, (long) size);
  }

  private static Goal twoStage(Quantity quantity, double[] printed, Constants constants) {
    return goal(
        quantity, Method.TWO_STAGE, printed[2], new CriticalValues(1 - printed[0]), constants);
  }

  private static Goal goal(
      Quantity quantity,
      Method method,
      double within,
      CriticalValues critical,
      Constants constants) {
    return new Goal(
        quantity, method, new Target(within, 0), critical, Population.PROCESS, constants, false);
  }

  private static Simulation simulation(Goal goal, Distribution errors, double... scales) {
    return new Simulation(
        goal,
        Arrays.stream(scales).mapToObj(scale -> new Model(errors, 10, scale)).toList(),
        Long.MAX_VALUE);
  }

  private List<Simulation.Trial> trials(Goal goal, Distribution errors, double... scales) {
    return simulation(goal, errors, scales).trials(count, seed, share -> {});
  }

  private void given(String column, double value, int decimals) {
    cells.put(column, new Table.Figure(Double.isNaN(value) ? null : value, null, decimals));
  }

  private void beside(String column, Table.Figure ours, double theirs, int decimals) {
    cells.put(column, ours);
    given("paper's " + column, theirs, decimals);
  }
}
