package dev.plusminus;

import static java.util.Objects.requireNonNull;

import dev.plusminus.input.Coefficients;
import dev.plusminus.input.Input;
import dev.plusminus.input.PrincipalComponent;
import dev.plusminus.measure.Features;
import dev.plusminus.measure.Measured;
import dev.plusminus.measure.Observation;
import dev.plusminus.measure.Selection;
import dev.plusminus.procedure.Constant;
import dev.plusminus.procedure.Outcome;
import dev.plusminus.procedure.Quantity;
import dev.plusminus.procedure.Recipe;
import dev.plusminus.procedure.Sampler;
import dev.plusminus.procedure.Stop;
import dev.plusminus.result.BadInputException;
import dev.plusminus.result.Estimate;
import dev.plusminus.result.Sampling;
import dev.plusminus.result.Warning;
import dev.plusminus.rows.FirstVectors;
import dev.plusminus.sampling.Candidate;
import dev.plusminus.sampling.Choice;
import dev.plusminus.scan.Jobs;
import dev.plusminus.stats.Interval;
import dev.plusminus.stats.Seeds;
import dev.plusminus.storage.ReadMeter;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.LongStream;
import org.apache.spark.ml.linalg.Vectors;
import org.jspecify.annotations.Nullable;

/** One attempt at a request: its queries, the sampler that suits them, and the run. */
final class Setup {
  final Settings settings;
  final Jobs jobs;
  final long seed;
  final List<Candidate> candidates = new ArrayList<>();
  final List<Warning> warnings = new ArrayList<>();
  final String quantity;
  final Queries queries;
  private final List<Input> inputs;
  private final ReadMeter meter;
  private final Measured measured;
  private final @Nullable String notBlocks;
  private final Map<String, Double> fitted = new LinkedHashMap<>();
  private Recipe recipe;
  private long unitsFittedOn;

  /** Resolves every name, and reads no data. */
  Setup(
      Settings settings,
      Recipe recipe,
      List<Input> inputs,
      Jobs jobs,
      long seed,
      @Nullable String foundUnsafe,
      ReadMeter meter) {
    this.meter = meter;
    this.settings = settings;
    this.recipe = inputs.size() == 1 ? recipe.onOneInput() : recipe;
    this.inputs = inputs;
    this.jobs = jobs;
    this.seed = seed;
    this.notBlocks =
        foundUnsafe != null
            ? foundUnsafe
            : Choice.whyNoBlocks(recipe, settings.sampling, settings.maxRows);

    if (foundUnsafe != null && !inputs.get(0).isSurveyed()) {
      warnings.add(
          new Warning(
              "quoted-line-breaks",
              foundUnsafe + ". Spark's reader needs the option multiLine for those."));
    }
    this.queries = new Queries(settings, recipe.isFinite(), inputs);
    warnings.addAll(queries.warnings);
    this.measured = queries.measured;
    this.quantity = settings.describe(measured.what());
    for (Selection selection : queries.selections) {
      candidates.add(
          new Candidate(
              selection, jobs, notBlocks == null, recipe.stratifies() && !needsFitting()));
    }
  }

  private Input input(int part) {
    return inputs.get(Math.min(part, inputs.size() - 1));
  }

  private boolean needsFitting() {
    return settings.measure != null && settings.measure.needsFitting();
  }

  /** Settles the bounds, chooses the sampler, and fits any weights. */
  Choice prepare() {
    if (recipe.needsBounds() && !recipe.constants().has(Constant.BOUNDS)) {
      Interval bounds =
          (needsFitting() ? Optional.<Interval>empty() : candidates.get(0).knownBounds())
              .orElseThrow(
                  () ->
                      new BadInputException(
                          "--method %s needs --bounds A,B: the least and greatest value that %s can"
                              + " have.",
                          recipe.method(), measured.what()));
      recipe = recipe.withBounds(bounds);
      if (!recipe.isFinite() && !bounds.equals(new Interval(0, 1))) {
        warnings.add(
            new Warning(
                "bounds-from-table",
                "The bounds are this table's own extremes, which its process may pass. Give"
                    + " --bounds."));
      }
    }
    Choice choice = Choice.of(recipe, settings.sampling, candidates, rowsEach(), notBlocks);
    warnings.addAll(choice.warnings(candidates));
    boolean budgeted = settings.maxRows < Long.MAX_VALUE || settings.maxQueries < Integer.MAX_VALUE;
    recipe = recipe.with(choice.foresight(candidates, budgeted));
    candidates.forEach(
        candidate -> candidate.observe(candidate.selection().observation().allowing(allowed())));
    if (needsFitting()) {
      fit(choice);
    }
    return choice;
  }

  private long rowsEach() {
    return settings.maxRows == Long.MAX_VALUE
        ? Long.MAX_VALUE
        : settings.maxRows / candidates.size();
  }

  private Observation.Allowed allowed() {
    return switch (recipe.variance()) {
      case POISSON ->
          new Observation.Allowed(0, Double.MAX_VALUE, "the counts that --variance poisson is for");
      case BINOMIAL ->
          new Observation.Allowed(0, 1, "the range from 0 to 1 that --variance binomial is for");
      case SAMPLE, JACKKNIFE ->
          recipe
              .constants()
              .find(Constant.BOUNDS)
              .map(
                  bounds ->
                      new Observation.Allowed(
                          bounds.lower(),
                          bounds.upper(),
                          "the bounds ["
                              + bounds.lower()
                              + ", "
                              + bounds.upper()
                              + "]. Widen --bounds"))
              .orElse(Observation.Allowed.FINITE);
    };
  }

  private void fit(Choice choice) {
    Candidate candidate = candidates.get(0);
    Features features = requireNonNull(measured.features());
    FirstVectors first = choice.firstVectors(candidate, features, Seeds.derive(seed, 0));
    double[] weights = PrincipalComponent.of(first.vectors());
    Coefficients coefficients =
        measured.names().isEmpty()
            ? Coefficients.of(Vectors.dense(weights))
            : Coefficients.named(measured.names(), weights);
    candidate.observe(
        candidate.selection().observation().withValue(features.project(coefficients)));
    for (int i = 0; i < coefficients.values().length; i++) {
      fitted.put(
          measured.names().isEmpty()
              ? Integer.toString(coefficients.indices()[i])
              : measured.names().get(i),
          coefficients.values()[i]);
    }
    unitsFittedOn = choice.scansOnly() ? 0 : first.units();
  }

  Estimate estimate() {
    Sampling sampling = settings.sampling == Sampling.AUTO ? Sampling.ROWS : settings.sampling;
    String reason = "a budget ran out before any sampling";
    List<Sampler> samplers = new ArrayList<>();
    Outcome outcome;
    try {
      Choice choice = prepare();
      sampling = choice.sampling();
      reason = choice.reason();
      for (int part = 0; part < candidates.size(); part++) {
        samplers.add(choice.sampler(candidates.get(part), Seeds.derive(seed, part)));
      }
      if (unitsFittedOn > 0) {
        samplers.get(0).growTo(unitsFittedOn);
        samplers.get(0).setAside();
      }
      outcome = Outcome.run(recipe, samplers, jobs.budget(), settings.listener);
    } catch (Stop stop) {
      outcome = Outcome.stoppedEarly(recipe, stop);
    }
    refuseEmpty(outcome);
    finishReading();
    warnings.addAll(outcome.warnings());
    return Estimates.of(this, outcome, sampling, reason);
  }

  /** Notes what the calling thread has read, and what the readers have had to guess. */
  void finishReading() {
    jobs.budget().countReads(meter.fromStores().bytes(), meter.fromStores().requests());
    warnings.addAll(0, inputs.stream().flatMap(input -> input.warnings().stream()).toList());
  }

  /** A count may be 0, but a mean or a sum of nothing is a mistake in the request. */
  void refuseEmpty(Outcome outcome) {
    for (int part = 0; part < candidates.size(); part++) {
      boolean counts = settings.quantity == Quantity.COUNT && settings.groupBy.isEmpty();
      if (counts || !outcome.isEmpty(part)) {
        continue;
      }
      List<String> filters = settings.filtersOf(part);
      String label = input(part).label();
      if (outcome.samples().get(part).whole().skipped() > 0) {
        throw new BadInputException(
            "%s has no value in any row of %s%s.",
            measured.what(), label, filters.isEmpty() ? "" : " that passes the filter");
      }
      throw filters.isEmpty()
          ? new BadInputException("The input %s is empty: it has no rows.", label)
          : new BadInputException(
              "The filter matches no rows of %s: %s", label, String.join(" and ", filters));
    }
  }

  Recipe recipe() {
    return recipe;
  }

  Map<String, Double> fitted() {
    return fitted;
  }

  /** What was worked out about the inputs, with the second one's entries marked. */
  Map<String, String> detected() {
    Map<String, String> detected = new LinkedHashMap<>(inputs.get(0).detected());
    inputs.stream()
        .skip(1)
        .forEach(
            second ->
                second.detected().forEach((key, value) -> detected.put("second." + key, value)));
    if (!settings.constants.has(Constant.BOUNDS)) {
      recipe
          .constants()
          .find(Constant.BOUNDS)
          .ifPresent(bounds -> detected.put("bounds", bounds.lower() + "," + bounds.upper()));
    }
    return detected;
  }

  /** The size of the files behind the populations; those of one input are counted once. */
  @Nullable Long tableBytes() {
    List<@Nullable Long> sizes =
        candidates.stream().<@Nullable Long>map(Candidate::tableBytes).toList();
    if (sizes.contains(null)) {
      return null;
    }
    LongStream each = sizes.stream().mapToLong(size -> requireNonNull(size));
    return inputs.size() == 1 ? each.max().orElseThrow() : each.sum();
  }
}
