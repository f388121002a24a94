package dev.plusminus.simulation;

import dev.plusminus.engine.Budget;
import dev.plusminus.engine.Engine;
import dev.plusminus.engine.Outcome;
import dev.plusminus.result.BadInputException;
import dev.plusminus.result.Method;
import dev.plusminus.result.Status;
import dev.plusminus.result.Table;
import dev.plusminus.rule.Constant;
import dev.plusminus.rule.Goal;
import dev.plusminus.rule.Quantity;
import dev.plusminus.stats.Interval;
import dev.plusminus.stats.Seeds;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.DoubleConsumer;
import java.util.stream.IntStream;

/** A goal on generated streams, one for each of its populations. */
public record Simulation(Goal goal, List<Model> models, long maxRows) {
  /** Without a cap of the user's, a trial that asks for more than this is a slip of the target. */
  private static final long MOST_ROWS = 100_000_000;

  /** What one trial gave. A trial without an interval does not cover. */
  record Trial(double size, double firstSize, double operations, double covers) {}

  public Simulation {
    if (goal.aggregate().isTotal() || goal.method() == Method.EXACT || goal.grouped()) {
      throw new BadInputException(
          "An endless stream has no sum, count, groups or exact answer to simulate.");
    }
    if (models.size() != (goal.quantity().hasTwoPopulations() ? 2 : 1)) {
      throw new BadInputException(
          "%s needs one stream for each population, not %d.", goal.quantity(), models.size());
    }
    if (goal.needsBounds()) {
      Model model = models.get(0);
      Interval bounds = goal.constants().get(Constant.BOUNDS, new Interval(0, 0));
      double reach =
          model.distribution() == Distribution.UNIFORM
              ? 2.5 * model.scale()
              : Double.POSITIVE_INFINITY;
      if (model.mean() - reach < bounds.lower() || model.mean() + reach > bounds.upper()) {
        throw new BadInputException(
            "--method %s needs --distribution uniform, and --bounds that hold the mean +/- 2.5"
                + " times the scale.",
            goal.method());
      }
    }
  }

  List<StreamSampler> samplers(long seed) {
    long cap = Math.min(maxRows, MOST_ROWS) / models.size();
    return IntStream.range(0, models.size())
        .mapToObj(i -> StreamSampler.of(models.get(i), Seeds.derive(seed, i), cap))
        .toList();
  }

  Trial trial(long seed) {
    List<StreamSampler> samplers = samplers(seed);
    Outcome outcome = Engine.run(goal, samplers, new Budget(Integer.MAX_VALUE, null), stage -> {});
    if (outcome.status() != Status.MET && outcome.sampleSize() >= MOST_ROWS / 2) {
      throw new BadInputException(
          "A trial needs more than %,d values. Simulate a wider target.", MOST_ROWS / 2);
    }
    double truth =
        models.get(0).mean() - (goal.quantity() == Quantity.DIFFERENCE ? models.get(1).mean() : 0);
    Interval interval = outcome.interval();
    boolean covers = interval != null && interval.lower() <= truth && truth <= interval.upper();
    return new Trial(
        (double) outcome.sampleSize(),
        (double) samplers.get(0).sample().size(),
        (double) outcome.samplingOperations(),
        covers ? 1 : 0);
  }

  List<Trial> trials(int count, long seed, DoubleConsumer progress) {
    return Trials.run(count, i -> trial(Seeds.derive(seed, i)), progress);
  }

  public Table run(int count, long seed, DoubleConsumer progress) {
    List<Trial> trials = trials(count, seed, progress);
    Map<String, Object> row = new LinkedHashMap<>();
    row.put("method", goal.method().toString());
    row.put("errors", models.get(0).distribution().toString());
    row.put("coverage", Trials.mean(trials, Trial::covers, 4));
    row.put("size", Trials.mean(trials, Trial::size, 1));
    row.put("sd of size", Trials.standardDeviation(trials, Trial::size, 1));
    row.put("operations", Trials.mean(trials, Trial::operations, 2));
    return new Table(title(goal.quantity().toString(), count, seed), List.of(row));
  }

  static String title(String subject, int trials, long seed) {
    return String.format(
        Locale.ROOT,
        "%s: %,d trials a row, seed %d. Monte Carlo standard errors are in brackets.",
        subject,
        trials,
        seed);
  }
}
