package dev.plusminus.plan;

import dev.plusminus.engine.Budget;
import dev.plusminus.engine.Engine;
import dev.plusminus.engine.Outcome;
import dev.plusminus.engine.Sampler;
import dev.plusminus.result.BadInputException;
import dev.plusminus.result.Estimate;
import dev.plusminus.result.Warning;
import dev.plusminus.rule.Quantity;
import dev.plusminus.rule.Stop;
import dev.plusminus.spark.Jobs;
import dev.plusminus.stats.Seeds;
import dev.plusminus.storage.ReadMeter;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Carries out one plan on Spark. */
final class Execution {
  final Plan plan;
  final Budget budget;
  private final Jobs jobs;
  private final ReadMeter meter;
  private @Nullable FittedWeights fitted;

  /** {@code meter} has what the calling thread has read. */
  Execution(Plan plan, Jobs jobs, ReadMeter meter) {
    this.plan = plan;
    this.jobs = jobs;
    this.budget = jobs.budget();
    this.meter = meter;
  }

  Estimate estimate() {
    Outcome outcome;
    try {
      List<Sampler> samplers = new ArrayList<>();
      readers()
          .forEach(
              reader ->
                  samplers.add(
                      reader.sampler(Seeds.derive(plan.request().seed(), samplers.size()))));
      if (fitted != null && fitted.units() > 0) {
        samplers.get(0).growTo(fitted.units());
        samplers.get(0).setAside();
      }
      outcome = Engine.run(plan.goal(), plan.facts(), samplers, budget, plan.request().listener());
    } catch (Stop stop) {
      outcome = Engine.stoppedEarly(plan.goal(), stop);
    }
    refuseEmpty(outcome);
    List<Warning> warnings = finish();
    warnings.addAll(outcome.warnings());
    return EstimateWriter.of(
        plan, outcome, budget, fitted == null ? Map.of() : fitted.byName(), warnings);
  }

  /** One for each population, with any weights fitted first. */
  List<PartReader> readers() {
    budget.checkTime();
    List<PartReader> readers =
        plan.parts().stream().map(part -> new PartReader(plan, part, jobs)).toList();
    if (!plan.request().needsFitting()) {
      return readers;
    }
    fitted = FittedWeights.of(readers.get(0), Seeds.derive(plan.request().seed(), 0));
    return List.of(fitted.reader());
  }

  /** Counts what the calling thread has read. Gives the warnings of the readers and of the plan. */
  List<Warning> finish() {
    budget.countReads(meter.fromStores().bytes(), meter.fromStores().requests());
    return new ArrayList<>(plan.warningsSoFar());
  }

  /** A count may be 0, but a mean or a sum of nothing is a mistake in the request. */
  void refuseEmpty(Outcome outcome) {
    boolean counts = plan.goal().quantity() == Quantity.COUNT && !plan.goal().grouped();
    for (int part = 0; part < plan.parts().size() && !counts; part++) {
      if (!outcome.isEmpty(part)) {
        continue;
      }
      List<String> filters = plan.request().filtersOf(part);
      String label = plan.parts().get(part).source().input().label();
      if (outcome.samples().get(part).whole().skipped() > 0) {
        throw new BadInputException(
            "%s has no value in any row of %s%s.",
            plan.measure().what(), label, filters.isEmpty() ? "" : " that passes the filter");
      }
      throw filters.isEmpty()
          ? new BadInputException("The input %s is empty: it has no rows.", label)
          : new BadInputException(
              "The filter matches no rows of %s: %s", label, String.join(" and ", filters));
    }
  }
}
