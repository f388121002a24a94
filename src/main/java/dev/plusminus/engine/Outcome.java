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
import dev.plusminus.stats.GroupKey;
import dev.plusminus.stats.GroupSample;
import dev.plusminus.stats.Interval;
import dev.plusminus.stats.Sample;
import dev.plusminus.stats.Summary;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One finished run of a goal. Figures are worked out on demand, since a simulation needs few. */
public final class Outcome {
  private final Goal goal;
  private final Rule rule;
  private final Questions questions;
  private final Run run;
  private final Populations populations;
  private final @Nullable Stop stop;

  /** One cell's answer. */
  public record Answer(Status status, @Nullable Double estimate, @Nullable Interval interval) {}

  /**
   * One group.
   *
   * @param calls the estimate of each of the questions' calls
   * @param answers one for each of their columns; none unless the group is kept
   */
  public record Row(
      GroupKey key, GroupSample sample, List<Double> calls, boolean isKept, List<Answer> answers) {}

  Outcome(Goal goal, Questions questions, Rule rule, Run run, @Nullable Stop stop) {
    this.goal = goal;
    this.questions = questions;
    this.rule = rule;
    this.run = run;
    this.populations = run.populations();
    this.stop = stop;
  }

  public Status status() {
    return stop == null ? Status.MET : stop.status();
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
            && !populations.parts().get(0).sampler().drawsBlocks();
    return asProven ? Guarantee.NORMAL_THEORY : Guarantee.ASYMPTOTIC;
  }

  /**
   * Whether only Spark's own scan has a query's answer: that was due, or all the blocks together
   * leave a doubt.
   */
  public boolean needsScan() {
    return goal.isQuery()
        && stop != null
        && populations.isExact()
        && !(populations.parts().get(0).sampler().isExhausted() && run.standing().areExact());
  }

  /**
   * The groups that are kept, in order, and then the others that are known exactly, on which Spark
   * has the last word.
   */
  public List<Row> rows() {
    Set<SampledGroup> kept = new LinkedHashSet<>(run.standing().selection.kept());
    Stream<SampledGroup> exact =
        run.standing().groups.stream()
            .filter(
                group ->
                    !kept.contains(group)
                        && questions.calls().stream().allMatch(call -> group.cell(call).isExact()));
    return Stream.concat(kept.stream(), exact)
        .map(group -> row(group, kept.contains(group)))
        .toList();
  }

  private Row row(SampledGroup group, boolean isKept) {
    return new Row(
        group.key,
        group.sample,
        questions.calls().stream().map(call -> group.cell(call).estimate()).toList(),
        isKept,
        questions.columns().stream()
            .filter(any -> isKept)
            .map(column -> answer(group.cell(column.estimand())))
            .toList());
  }

  boolean isMet(Cell cell) {
    return stop == null || run.standing().checksOf(cell).stream().allMatch(this::isMet);
  }

  boolean isMet(Check check) {
    return stop == null || rule.isMet(run, check.summary());
  }

  private Answer answer(Cell cell) {
    double estimate = cell.estimate();
    if (!Double.isFinite(estimate)) {
      return new Answer(cell.isExact() ? Status.EXACT : status(), null, null);
    }
    if (cell.isExact()) {
      return new Answer(Status.EXACT, estimate, new Interval(estimate, estimate));
    }
    if (!isMet(cell)) {
      return new Answer(
          status(), estimate, cell.interval(check -> supported(run.standing().register(check))));
    }
    double halfWidth = run.standing().halfWidthOf(cell);
    return new Answer(
        Status.MET,
        estimate,
        cell instanceof MomentCell own
            ? rule.finalInterval(run, own.summary())
            : new Interval(estimate - halfWidth, estimate + halfWidth));
  }

  private @Nullable Interval supported(Summary check) {
    return rule.supportsInterval(run, check) ? rule.interval(run, check) : null;
  }

  /** Whether the request is for one number, and not for a table of them. */
  boolean isOneNumber() {
    return !goal.grouped() && !goal.isQuery();
  }

  /** Null for a table of numbers, or when no row had a value. */
  public @Nullable Double estimate() {
    return isOneNumber() ? rows().get(0).answers().get(0).estimate() : null;
  }

  /** Null likewise, or when the sample supports none. */
  public @Nullable Interval interval() {
    return isOneNumber() ? rows().get(0).answers().get(0).interval() : null;
  }

  public @Nullable Double halfWidth() {
    Interval interval = interval();
    if (interval == null) {
      return null;
    }
    Summary summary = populations.summary();
    double target = run.halfWidth(summary);
    return status() == Status.MET && interval.equals(Rule.around(summary, target))
        ? target
        : Rule.reach(summary.estimate(), interval);
  }

  public List<Warning> warnings() {
    return Stream.concat(
            new Diagnosis(goal, run, this, stop).warnings().stream(),
            stop == null && isOneNumber()
                ? rule.warnings(run, populations.summary()).stream()
                : Stream.empty())
        .toList();
  }

  public List<Part> parts() {
    if (!goal.quantity().hasTwoPopulations()) {
      return List.of();
    }
    List<Part> parts = new ArrayList<>();
    for (PopulationSample part : populations.parts()) {
      Summary summary = part.summary();
      Double estimate =
          summary.size() == 0 || Double.isNaN(summary.estimate()) ? null : summary.estimate();
      double halfWidth =
          part.isExact()
              ? 0
              : goal.critical().t(summary.shape().degreesOfFreedom()) * summary.standardError();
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
    return populations.parts().stream().map(PopulationSample::sample).toList();
  }

  /** Whether a population turned out to have no row with a value. */
  public boolean isEmpty(int population) {
    PopulationSample part = populations.parts().get(population);
    return (part.isExact() || part.sampler().isExhausted()) && part.sample().whole().rows() == 0;
  }

  public long sampleSize() {
    return populations.size();
  }

  public long samplingOperations() {
    return run.operations();
  }

  public List<Stage> stages() {
    return run.finished();
  }

  /** When the data ran out, about how many more units the target needs. */
  public @Nullable Long moreNeeded() {
    if (status() != Status.DATA_EXHAUSTED) {
      return null;
    }
    double shortfall = 0;
    if (goal.target().isGiven() && !goal.needsBounds()) {
      for (Summary answer : run.cells()) {
        double ratio = run.critical().z() * answer.standardError() / run.halfWidth(answer);
        shortfall = ratio * ratio > shortfall ? ratio * ratio : shortfall;
      }
    }
    double more = 0;
    for (PopulationSample part : populations.parts()) {
      // Where the width is reached, the rule's last request stands in; and where that was for all
      // there is, as much again.
      double asked =
          run.lastAsked() == Long.MAX_VALUE ? 2.0 * part.size() : (double) run.lastAsked();
      double wanted = shortfall > 1 ? shortfall * part.size() : part.fellShort() ? asked : 0;
      more += Math.max(0, wanted - part.size());
    }
    return (long) Math.ceil(more);
  }

  /** As {@link Sampler#unseenGroupRows}; null without groups, or where all are known. */
  public @Nullable Long unseenGroupRows() {
    if (!goal.grouped() || (goal.isQuery() && !questions.mayMissGroups())) {
      return null;
    }
    PopulationSample part = populations.parts().get(0);
    return part.isExact() || status() == Status.EXACT
        ? (Long) 0L
        : part.sampler().unseenGroupRows(goal.critical().alpha());
  }

  /**
   * The largest share of a population that could lie together unseen; null if nothing was drawn.
   */
  public @Nullable Double unseenRunShare() {
    double share = 0;
    for (PopulationSample part : populations.parts()) {
      if (!part.isExact() && part.size() == 0) {
        return null;
      }
      share =
          Math.max(
              share, part.isExact() ? 0 : part.sampler().unseenRunShare(goal.critical().alpha()));
    }
    return share;
  }

  /**
   * For a difference of two samples: the share of the cost that their sizes saved over equal ones.
   */
  public @Nullable Double allocationSaving() {
    return populations instanceof Difference difference ? difference.saving() : null;
  }

  /** One for each population, if blocks were drawn. */
  public List<Strip> strips() {
    return populations.parts().stream().flatMap(part -> part.sampler().strip().stream()).toList();
  }

  /** The cells that made the sample grow most. */
  public List<CellCosts.Cost> costliest() {
    return run.costs.costliest();
  }
}
