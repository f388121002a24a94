package dev.plusminus.engine;

import dev.plusminus.result.Guarantee;
import dev.plusminus.result.Method;
import dev.plusminus.result.Part;
import dev.plusminus.result.Stage;
import dev.plusminus.result.Status;
import dev.plusminus.result.Strip;
import dev.plusminus.result.Warning;
import dev.plusminus.rule.Constant;
import dev.plusminus.rule.Goal;
import dev.plusminus.rule.Quantity;
import dev.plusminus.rule.Rule;
import dev.plusminus.rule.Stop;
import dev.plusminus.stats.Basis;
import dev.plusminus.stats.GroupKey;
import dev.plusminus.stats.Interval;
import dev.plusminus.stats.Sample;
import dev.plusminus.stats.Summary;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One finished run of a goal. Figures are worked out on demand, since a simulation needs few. */
public final class Outcome {
  private final Goal goal;
  private final Rule rule;
  private final Run stages;
  private final Combination combination;
  private final @Nullable Stop stop;

  Outcome(Goal goal, Rule rule, Run stages, @Nullable Stop stop) {
    this.goal = goal;
    this.rule = rule;
    this.stages = stages;
    this.combination = stages.combination();
    this.stop = stop;
  }

  public Status status() {
    return stop == null ? Status.MET : stop.status();
  }

  boolean isMet(Summary cell) {
    return rule.isMet(stages, cell);
  }

  /** The interval that a cell supports as it stands, if any. */
  @Nullable Interval supportedInterval(Summary cell) {
    return rule.supportsInterval(stages, cell) ? rule.interval(stages, cell) : null;
  }

  /** The option that set the budget which ran out. */
  String spentBudget() {
    return stop == null ? "" : String.valueOf(stop.getMessage());
  }

  public Guarantee guarantee() {
    if (status() == Status.EXACT) {
      return Guarantee.EXACT;
    }
    if (goal.needsBounds()) {
      return Guarantee.FINITE_SAMPLE;
    }
    boolean asProven =
        (goal.method() == Method.STEIN || goal.constants().has(Constant.NORMAL))
            && status() == Status.MET
            && goal.quantity() == Quantity.MEAN
            && goal.target().relative() == 0
            && !combination.parts().get(0).sampler().drawsBlocks();
    return asProven ? Guarantee.NORMAL_THEORY : Guarantee.ASYMPTOTIC;
  }

  /** Null with groups, or when no row had a value. */
  public @Nullable Double estimate() {
    return goal.grouped() ? null : known(combination.summary());
  }

  /** Null with groups, or when the sample supports none. */
  public @Nullable Interval interval() {
    return goal.grouped() ? null : interval(status(), combination.summary());
  }

  public @Nullable Double halfWidth() {
    Interval interval = interval();
    if (interval == null) {
      return null;
    }
    Summary summary = combination.summary();
    double target = stages.halfWidth(summary);
    return status() == Status.MET && interval.equals(Rule.around(summary, target))
        ? target
        : Rule.reach(summary.estimate(), interval);
  }

  private @Nullable Interval interval(Status status, Summary summary) {
    if (known(summary) == null) {
      return null;
    }
    return switch (status) {
      case EXACT -> Rule.around(summary, 0);
      case MET -> rule.finalInterval(stages, summary);
      case BUDGET_EXHAUSTED, DATA_EXHAUSTED -> supportedInterval(summary);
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
    combination
        .answers()
        .forEach(
            (key, summary) -> {
              if (!key.equals(GroupKey.ALL)) {
                boolean met = status() != Status.EXACT && rule.isMet(stages, summary);
                boolean complete = summary.shape().basis() == Basis.COMPLETE;
                Status status = complete ? Status.EXACT : met ? Status.MET : status();
                groups.put(key, new Answer(status, known(summary), interval(status, summary)));
              }
            });
    return groups;
  }

  public List<Part> parts() {
    if (!goal.quantity().hasTwoPopulations()) {
      return List.of();
    }
    List<Part> parts = new ArrayList<>();
    for (PopulationSample part : combination.parts()) {
      Summary summary = part.summary();
      Double estimate = known(summary);
      double halfWidth =
          part.isExact()
              ? 0
              : goal.quantiles().t(summary.shape().degreesOfFreedom()) * summary.standardError();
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
    return combination.parts().stream().map(PopulationSample::sample).toList();
  }

  /** Whether a population turned out to have no row with a value. */
  public boolean isEmpty(int population) {
    PopulationSample part = combination.parts().get(population);
    return (part.isExact() || part.sampler().isExhausted()) && part.sample().whole().rows() == 0;
  }

  public long sampleSize() {
    return combination.size();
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
    if (goal.target().isGiven() && !goal.needsBounds()) {
      for (Summary answer : combination.answers().values()) {
        double ratio = stages.quantiles().z() * answer.standardError() / stages.halfWidth(answer);
        shortfall = ratio * ratio > shortfall ? ratio * ratio : shortfall;
      }
    }
    double more = 0;
    for (PopulationSample part : combination.parts()) {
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
    if (!goal.grouped()) {
      return null;
    }
    PopulationSample part = combination.parts().get(0);
    double rate = part.sample().lowestRate();
    if (part.isExact() || rate == 1) {
      return 0L;
    }
    if (!(rate > 0)) {
      return null;
    }
    double units = Math.ceil(Math.log(goal.quantiles().alpha()) / Math.log1p(-rate));
    return (long) (units * part.sampler().mostRowsPerUnit());
  }

  /**
   * The largest share of a population that could lie together unseen; null if nothing was drawn.
   */
  public @Nullable Double unseenRunShare() {
    double share = 0;
    for (PopulationSample part : combination.parts()) {
      if (!part.isExact() && part.size() == 0) {
        return null;
      }
      share =
          Math.max(
              share, part.isExact() ? 0 : part.sampler().unseenRunShare(goal.quantiles().alpha()));
    }
    return share;
  }

  public List<Warning> warnings() {
    return Stream.concat(
            new Diagnosis(goal, stages, this, spentBudget()).warnings().stream(),
            stop == null ? rule.warnings(stages, combination.summary()).stream() : Stream.empty())
        .toList();
  }

  /**
   * For a difference of two samples: the share of the cost that their sizes saved over equal ones.
   */
  public @Nullable Double allocationSaving() {
    return combination instanceof Difference difference ? difference.saving() : null;
  }

  /** One for each population, if blocks were drawn. */
  public List<Strip> strips() {
    return combination.parts().stream().flatMap(part -> part.sampler().strip().stream()).toList();
  }
}
