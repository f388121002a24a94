package dev.plusminus.plan;

import dev.plusminus.engine.Budget;
import dev.plusminus.result.Audit;
import dev.plusminus.result.BadInputException;
import dev.plusminus.result.Estimate;
import dev.plusminus.result.Explanation;
import dev.plusminus.rule.Stop;
import dev.plusminus.source.input.InputSpec;
import dev.plusminus.spark.Jobs;
import java.util.List;
import java.util.Objects;
import java.util.function.BiFunction;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.SparkSession;

/** Runs, audits or explains a request for one quantity. */
public final class Runner {
  private final RequestSpec request;
  private final Attempts attempts;

  /** For a caller's Datasets, or else for inputs that are still to be opened. */
  public Runner(
      RequestSpec request,
      SparkSession spark,
      List<? extends Dataset<?>> datasets,
      List<InputSpec> sources) {
    this.request = request;
    this.attempts = new Attempts(spark, datasets, sources, null);
    int inputs = datasets.size() + sources.size();
    boolean two = request.quantity().hasTwoPopulations();
    if (inputs != 1 && !(two && inputs == 2)) {
      throw new BadInputException(
          "%s takes %s, not %d.",
          request.quantity(), two ? "one input or two" : "one input", inputs);
    }
    if (two && inputs == 1 && (request.first() == null || request.second() == null)) {
      throw new BadInputException(
          "%s needs two populations: give --first and --second, or --second-input.",
          request.quantity());
    }
  }

  public Estimate estimate() {
    return run(
        request.maxQueries(),
        (plan, jobs) -> new Execution(plan, jobs, attempts.meter).estimate(),
        (stop, budget) -> EstimateWriter.unplanned(request, quantity(), stop, budget));
  }

  /** The cap on queries is for each trial, and not for the audit's own scan. */
  public Audit audit(int trials) {
    AuditRun.check(request, trials);
    return run(
        Integer.MAX_VALUE,
        (plan, jobs) -> AuditRun.run(new Execution(plan, jobs, attempts.meter), trials),
        (stop, budget) -> Attempts.refuse(stop));
  }

  public Explanation explain() {
    return run(0, (plan, jobs) -> Explainer.of(plan), (stop, budget) -> Attempts.refuse(stop));
  }

  private String quantity() {
    return request.describe(Objects.toString(request.measure(), "rows"));
  }

  private <T> T run(
      int maxQueries, BiFunction<Plan, Jobs, T> work, BiFunction<Stop, Budget, T> ifStopped) {
    Budget budget = new Budget(maxQueries, request.timeout());
    return attempts.run(
        Objects.requireNonNullElseGet(request.name(), this::quantity),
        budget,
        (inputs, notBlocks, jobs) ->
            work.apply(Planner.plan(request, inputs, notBlocks, jobs), jobs),
        stop -> ifStopped.apply(stop, budget));
  }
}
