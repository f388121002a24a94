package dev.plusminus.engine;

import static java.util.Objects.requireNonNull;

import dev.plusminus.result.Method;
import dev.plusminus.result.Population;
import dev.plusminus.result.Stage;
import dev.plusminus.result.Status;
import dev.plusminus.result.Warning;
import dev.plusminus.rule.Floor;
import dev.plusminus.rule.Goal;
import dev.plusminus.rule.Quantity;
import dev.plusminus.rule.Stop;
import dev.plusminus.rule.Target;
import dev.plusminus.stats.CriticalValues;
import dev.plusminus.stats.Summary;
import dev.plusminus.stats.Variance;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Finds what the user should know about a finished run. */
final class Diagnosis {
  /** Two means plainly differ when Welch's test rejects at this level. */
  private static final CriticalValues PLAINLY = new CriticalValues(0.01);

  /** A variance that rests on fewer units than this could be several times larger. */
  private static final double FEW_CARRIERS = 10;

  /** Among a query's many cells, one whose error is this far within its target needs no warning. */
  private static final double HARMLESS = 0.05;

  /** An exact mean is near zero within this many standard deviations of its rows. */
  private static final double NEAR_ZERO = 0.1;

  private final Goal goal;
  private final Cells cells;
  private final Outcome outcome;
  private final @Nullable Stop stop;
  private final List<PopulationSample> parts;
  private final Map<String, Warning> warnings = new LinkedHashMap<>();

  Diagnosis(Goal goal, Run run, Outcome outcome, @Nullable Stop stop) {
    this.goal = goal;
    this.cells = run.standing();
    this.outcome = outcome;
    this.stop = stop;
    this.parts = run.parts();
  }

  List<Warning> warnings() {
    ending();
    choiceOfRows();
    if (cells.hasHiddenDanger(goal.critical())) {
      warn(
          "hidden-extremes",
          "Rows that the filter drops have far larger values than the sample, so statistics cannot"
              + " show whether a few that it keeps have too. Those would move the answer by more"
              + " than its target. If they may, use --method exact.");
    }
    for (PopulationSample part : parts) {
      if (part.sample().notANumber() > 0) {
        warn(
            "nan",
            "%,d of the rows read held NaN. They were skipped as missing; Spark's avg would give"
                + " NaN.",
            part.sample().notANumber());
      }
      if (!part.isExact() && part.sampler().showsTrend()) {
        warn(
            "trend",
            "The rows read by head are not in random order, so the interval may well miss. Use"
                + " --sampling auto.");
      }
      if (!part.isExact()
          && goal.needsBounds()
          && part.sampler().isInStoredOrder()
          && !part.summary().varies()) {
        warn(
            "no-variation",
            "All the rows read by head are equal, as those of a sorted table would be. The"
                + " guarantee needs random order. Use --sampling auto.");
      }
      if (!part.isExact() && !goal.needsBounds()) {
        for (Check check : cells.checks()) {
          if (!goal.isQuery() || check.shareOfTarget() > HARMLESS) {
            shape(part, parts.size() > 1 ? part.summary() : check.summary());
          }
        }
      }
    }
    if (goal.quantity() == Quantity.COMMON_MEAN) {
      agreement(parts.get(0).summary(), parts.get(1).summary());
    }
    return List.copyOf(warnings.values());
  }

  private void ending() {
    Status status = outcome.status();
    if (status == Status.BUDGET_EXHAUSTED) {
      warn(
          "budget-exhausted",
          goal.target().isGiven() || goal.isQuery()
              ? "%s was reached before the target. Raise it, or ask for less precision."
              : "%s does not allow as large a sample as the rule needs. Raise it.",
          String.valueOf(requireNonNull(stop).getMessage()));
    }
    if (status == Status.DATA_EXHAUSTED) {
      warn(
          "data-exhausted",
          "The data ran out: the rule wants about %,d more %s. For this table's own mean, use"
              + " --population table.",
          requireNonNull(outcome.moreNeeded()),
          units(parts.get(0)));
    }
    boolean unsupported =
        cells.lacksGroups()
            || outcome.table().stream()
                .flatMap(List::stream)
                .flatMap(figure -> figure.leaves().stream())
                .filter(figure -> cells.cellOf(figure) != null)
                .map(outcome::answer)
                .anyMatch(answer -> answer.status() != Status.EXACT && answer.interval() == null);
    if (unsupported && status != Status.EXACT) {
      warn(
          "no-interval",
          "%s the sample is too small for its skewness, has too few values or shows no variation.",
          outcome.isOneNumber()
              ? "There is no interval:"
              : "Some " + (goal.isQuery() ? "cells" : "groups") + " have no interval: for them");
    }
    if (goal.method() == Method.EXACT && goal.population() == Population.PROCESS) {
      warn(
          "exact-is-of-table",
          "--method exact gives this table's own mean, not that of the process behind it.");
    }
    Target target = goal.target();
    if (status != Status.MET && target.within() == 0 && target.relative() > 0 && wasNearZero()) {
      warn(
          "near-zero",
          "The answer is near zero beside its spread, where a relative target is out of reach. Add"
              + " --within.");
    }
  }

  private void choiceOfRows() {

    if (outcome.status() == Status.EXACT) {
      return;
    }
    if (cells.assumes()) {
      warn(
          "nan-unseen",
          "The statistics of these files leave NaN out, so a maximum is that of the numbers. If the"
              + " column holds NaN, Spark gives that. To be sure, use --method exact.");
    }
    if (cells.needsScan() || (stop != null && !cells.ofChoices().allMatch(outcome::isMet))) {
      warn(
          "undecided",
          "Comparisons and ranks went by the estimates, so the true answer may have other rows or"
              + " values.");
    }
    if (outcome.sampleSize() > 0
        && cells
            .estimates
            .unseen()
            .mayMatter(Objects.requireNonNullElse(outcome.unseenRunShare(), 0.0))) {
      warn(
          "rare-groups",
          "HAVING, LIMIT, a join or a window went by the groups that the sample saw. A rarer one"
              + " could change the answer. If that matters, use --method exact.");
    }
    if (cells.isOrderInDoubt()) {
      warn(
          "order-in-doubt",
          "The rows are in the order of their estimates, and rows whose intervals overlap could"
              + " truly be in another.");
    }
  }

  /**
   * Whether the last interval from a sample was within its own width of zero, and any exact answer
   * bears that out.
   */
  private boolean wasNearZero() {
    boolean near = false;
    for (Stage stage : outcome.stages()) {
      Double estimate = stage.estimate();
      Double halfWidth = stage.halfWidth();
      if (estimate != null && halfWidth != null && halfWidth > 0) {
        near = Math.abs(estimate) <= 2 * halfWidth;
      }
    }
    return near
        && (outcome.status() != Status.EXACT
            || cells.checks().stream()
                .map(Check::summary)
                .anyMatch(
                    answer ->
                        Math.abs(answer.estimate()) <= NEAR_ZERO * answer.standardDeviation()));
  }

  private void shape(PopulationSample part, Summary summary) {
    if (summary.shape().informative() < 2) {
      return;
    }
    boolean guarded = goal.method() == Method.GUARDED || goal.method() == Method.EXACT;
    if (!guarded && !summary.varies()) {
      warn(
          "no-variation",
          "All the sampled values are equal, which says nothing of rare other ones. Use --method"
              + " guarded or bounded.");
    } else if (!guarded && isTooSkewed(summary)) {
      warn(
          "skewed-sample",
          "A sample of skewness %.1f needs about %,.0f %s, and --method %s took %,d. The interval"
              + " may miss more often than stated. Use --method guarded.",
          summary.shape().skewness(),
          Floor.forSkewness(summary, goal.critical()),
          units(part),
          goal.method(),
          summary.size());
    } else if (!guarded
        && part.sampler().drawsBlocks()
        && !Floor.isInformative(summary)
        && summary.shape().informative() < summary.size()) {
      warn(
          "few-blocks",
          "Only %d of the sampled blocks had a value. Use --method guarded or --sampling rows.",
          summary.shape().informative());
    }
    double carriers = summary.shape().carriers();
    if (restsOnFewUnits(summary)) {
      warn(
          "few-units",
          "About %.0f of the %,d sampled %s carry most of the variance, and larger values may have"
              + " gone unseen. Use a tighter target%s or --method exact.",
          Math.ceil(carriers),
          summary.size(),
          units(part),
          !outcome.isOneNumber() || parts.size() > 1 ? "" : ", --method bernstein");
    }
    double observed =
        goal.variance() == Variance.SAMPLE ? 0 : MomentSummaries.plain(part).variance();
    if (observed > summary.variance() * (1.25 + 3 * Math.sqrt(2.0 / summary.size()))) {
      warn(
          "overdispersed",
          "The sample's variance is %.1f times what the --variance model gives. Use --variance"
              + " sample.",
          observed / summary.variance());
    }
  }

  private static boolean restsOnFewUnits(Summary summary) {
    return summary.varies()
        && summary.shape().carriers()
            < Math.min(FEW_CARRIERS, summary.shape().informative() / 12.0);
  }

  /** A sample under 28 is below the floor whatever its shape, and its rule allows for that. */
  private boolean isTooSkewed(Summary summary) {
    return summary.size() < Floor.forSkewness(summary, goal.critical())
        && Floor.fromSkewness(summary, goal.critical()) > 0;
  }

  private void agreement(Summary first, Summary second) {
    Summary gap =
        Summary.combine(1, endless(first), -1, endless(second), first.size() + second.size());
    if (first.size() > 1
        && second.size() > 1
        && Math.abs(gap.estimate())
            > PLAINLY.t(gap.shape().degreesOfFreedom()) * gap.standardError()) {
      warn(
          "means-differ",
          "The two means, %s and %s, differ by more than chance explains (Welch's test at 1%%), so"
              + " they may have no common mean. Use difference to measure the gap.",
          first.estimate(),
          second.estimate());
    }
  }

  /** The question is whether two processes agree, so the table's size gives no credit. */
  private static Summary endless(Summary summary) {
    return new Summary(
        summary.size(),
        summary.estimate(),
        summary.variance(),
        Math.max(0, summary.offset()),
        summary.shape());
  }

  private static String units(PopulationSample part) {
    return part.sampler().drawsBlocks() ? "blocks" : "rows";
  }

  @SuppressWarnings("AnnotateFormatMethod")
  private void warn(String code, String format, Object... arguments) {
    warnings.putIfAbsent(code, new Warning(code, String.format(Locale.ROOT, format, arguments)));
  }
}
