package dev.plusminus.procedure;

import dev.plusminus.result.Guarantee;
import dev.plusminus.result.Method;
import dev.plusminus.result.Part;
import dev.plusminus.result.Population;
import dev.plusminus.result.Stage;
import dev.plusminus.result.Status;
import dev.plusminus.result.Warning;
import dev.plusminus.stats.GroupKey;
import dev.plusminus.stats.Interval;
import dev.plusminus.stats.Sample;
import dev.plusminus.stats.Summary;
import dev.plusminus.stats.Tally;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One finished run of a recipe. Figures are worked out on demand, since a simulation needs few. */
public final class Outcome {
  private final Recipe recipe;
  private final Rule rule;
  private final Stages stages;
  private final Estimand estimand;
  private final @Nullable Stop stop;

  private Outcome(Recipe recipe, Rule rule, Stages stages, @Nullable Stop stop) {
    this.recipe = recipe;
    this.rule = rule;
    this.stages = stages;
    this.estimand = stages.estimand();
    this.stop = stop;
  }

  /** Runs a recipe on one sampler for each of its populations. */
  public static Outcome run(
      Recipe recipe, List<? extends Sampler> samplers, Budget budget, Consumer<Stage> listener) {
    List<OneSample> parts =
        samplers.stream().map(sampler -> new OneSample(recipe, sampler)).toList();
    Estimand estimand =
        switch (recipe.quantity()) {
          case MEAN, SUM, COUNT -> parts.get(0);
          case DIFFERENCE -> new Difference(recipe, parts);
          case COMMON_MEAN -> new CommonMean(recipe, parts);
        };
    Rule rule = recipe.rule(samplers.get(0).drawsBlocks());
    Stages stages = new Stages(recipe, rule, estimand, budget, listener);
    try {
      rule.run(stages);
      return new Outcome(recipe, rule, stages, null);
    } catch (Stop stop) {
      // A batch that was cut short may be enough all the same. The papers' rules stand as written.
      boolean met =
          stop.status() != Status.EXACT
              && rule instanceof Guarded guarded
              && guarded.isSatisfied(stages);
      return new Outcome(recipe, rule, stages, met ? null : stop);
    }
  }

  /** The exact answer to a recipe's question, from the tallies of its whole populations. */
  public static Outcome exact(Recipe recipe, List<Tally> wholes) {
    return ofScans(recipe, wholes.stream().<Supplier<Tally>>map(whole -> () -> whole).toList());
  }

  /** The outcome of a run that was stopped before it drew anything. */
  public static Outcome stoppedEarly(Recipe recipe, Stop stop) {
    Supplier<Tally> never =
        () -> {
          throw stop;
        };
    return ofScans(
        recipe, Collections.nCopies(recipe.quantity().hasTwoPopulations() ? 2 : 1, never));
  }

  private static Outcome ofScans(Recipe recipe, List<Supplier<Tally>> wholes) {
    Constants estimator =
        recipe
            .constants()
            .find(Constant.ESTIMATOR)
            .map(weights -> Constants.NONE.with(Constant.ESTIMATOR, weights))
            .orElse(Constants.NONE);
    Recipe exact =
        new Recipe(
            recipe.quantity(),
            Method.EXACT,
            Target.NONE,
            recipe.quantiles(),
            Population.TABLE,
            estimator,
            recipe.grouped());
    List<Sampler> scans = wholes.stream().<Sampler>map(FullScan::new).toList();
    return run(exact, scans, new Budget(0, null), stage -> {});
  }

  public Status status() {
    return stop == null ? Status.MET : stop.status();
  }

  public Guarantee guarantee() {
    if (status() == Status.EXACT) {
      return Guarantee.EXACT;
    }
    if (recipe.needsBounds()) {
      return Guarantee.FINITE_SAMPLE;
    }
    boolean asProven =
        recipe.method() == Method.STEIN
            && status() == Status.MET
            && recipe.quantity() == Quantity.MEAN
            && recipe.target().relative() == 0
            && !estimand.parts().get(0).sampler().drawsBlocks();
    return asProven ? Guarantee.NORMAL_THEORY : Guarantee.ASYMPTOTIC;
  }

  /** Null with groups, or when no row had a value. */
  public @Nullable Double estimate() {
    return recipe.grouped() ? null : known(estimand.summary());
  }

  /** Null with groups, or when the sample supports none. */
  public @Nullable Interval interval() {
    return recipe.grouped() ? null : interval(status(), estimand.summary());
  }

  public @Nullable Double halfWidth() {
    Interval interval = interval();
    if (interval == null) {
      return null;
    }
    Summary summary = estimand.summary();
    double target = stages.halfWidth(summary);
    return status() == Status.MET && interval.equals(Rule.around(summary, target))
        ? target
        : reach(summary.estimate(), interval);
  }

  static double reach(double estimate, Interval interval) {
    return Math.max(interval.upper() - estimate, estimate - interval.lower());
  }

  private @Nullable Interval interval(Status status, Summary summary) {
    if (known(summary) == null) {
      return null;
    }
    return switch (status) {
      case EXACT -> Rule.around(summary, 0);
      case MET -> rule.finalInterval(stages, summary);
      case BUDGET_EXHAUSTED, DATA_EXHAUSTED ->
          rule.supportsInterval(stages, summary) ? rule.interval(stages, summary) : null;
    };
  }

  private @Nullable Double known(Summary summary) {
    boolean nothingDrawn = summary.size() == 0 && status() != Status.EXACT;
    return nothingDrawn || Double.isNaN(summary.estimate()) ? null : summary.estimate();
  }

  /** A group's answer. */
  public record Answer(Status status, @Nullable Double estimate, @Nullable Interval interval) {}

  /** The groups seen, in key order. */
  public Map<GroupKey, Answer> groups() {
    Map<GroupKey, Answer> groups = new LinkedHashMap<>();
    estimand
        .answers()
        .forEach(
            (key, summary) -> {
              if (!key.equals(GroupKey.ALL)) {
                boolean met =
                    status() != Status.EXACT
                        && rule instanceof Guarded guarded
                        && guarded.isMet(stages, summary);
                Status status = met ? Status.MET : status();
                groups.put(key, new Answer(status, known(summary), interval(status, summary)));
              }
            });
    return groups;
  }

  public List<Part> parts() {
    if (!recipe.quantity().hasTwoPopulations()) {
      return List.of();
    }
    List<Part> parts = new ArrayList<>();
    for (OneSample part : estimand.parts()) {
      Summary summary = part.summary();
      Double estimate = known(summary);
      double halfWidth =
          part.isExact()
              ? 0
              : recipe.quantiles().t(summary.shape().degreesOfFreedom()) * summary.standardError();
      boolean supported =
          part.isExact() || (interval() != null && summary.shape().informative() >= 2);
      parts.add(
          estimate != null && supported
              ? new Part(part.size(), estimate, estimate - halfWidth, estimate + halfWidth)
              : new Part(part.size(), estimate, null, null));
    }
    return parts;
  }

  /** Each population's sample; after a full scan, all of it. */
  public List<Sample> samples() {
    return estimand.parts().stream().map(OneSample::sample).toList();
  }

  /** Whether a population turned out to have no row with a value. */
  public boolean isEmpty(int population) {
    OneSample part = estimand.parts().get(population);
    return (part.isExact() || part.sampler().isExhausted()) && part.sample().whole().rows() == 0;
  }

  public long sampleSize() {
    return estimand.size();
  }

  public long samplingOperations() {
    return stages.operations();
  }

  public List<Stage> stages() {
    return stages.finished();
  }

  /** When the data ran out, about how many more units the target needs. */
  public @Nullable Long moreNeeded() {
    if (status() != Status.DATA_EXHAUSTED) {
      return null;
    }
    double shortfall = 0;
    if (recipe.target().isGiven() && !recipe.needsBounds()) {
      for (Summary answer : estimand.answers().values()) {
        double ratio = stages.quantiles().z() * answer.standardError() / stages.halfWidth(answer);
        shortfall = ratio * ratio > shortfall ? ratio * ratio : shortfall;
      }
    }
    double more = 0;
    for (OneSample part : estimand.parts()) {
      // Where the width is reached, the rule's last request stands in; and where that was for all
      // there is, as much again.
      double asked =
          stages.lastAsked() == Long.MAX_VALUE ? 2.0 * part.size() : (double) stages.lastAsked();
      double wanted = shortfall > 1 ? shortfall * part.size() : part.fellShort() ? asked : 0;
      more += Math.max(0, wanted - part.size());
    }
    return (long) Math.ceil(more);
  }

  /**
   * About how many rows a group can have and still be missed with probability α. A group in k units
   * escapes a sample of rate f with probability (1 − f)ᵏ, and its rows may fill those units.
   */
  public @Nullable Long unseenGroupRows() {
    if (!recipe.grouped()) {
      return null;
    }
    OneSample part = estimand.parts().get(0);
    double rate = part.sample().lowestRate();
    if (part.isExact() || rate == 1) {
      return 0L;
    }
    if (!(rate > 0)) {
      return null;
    }
    double units = Math.ceil(Math.log(recipe.quantiles().alpha()) / Math.log1p(-rate));
    return (long) (units * part.sampler().mostRowsPerUnit());
  }

  public List<Warning> warnings() {
    return new Diagnosis(
            recipe, stages, this, stop == null ? "" : String.valueOf(stop.getMessage()))
        .warnings();
  }
}
