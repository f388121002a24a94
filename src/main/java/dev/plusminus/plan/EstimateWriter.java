package dev.plusminus.plan;

import dev.plusminus.engine.Budget;
import dev.plusminus.engine.Outcome;
import dev.plusminus.result.Estimate;
import dev.plusminus.result.Group;
import dev.plusminus.result.Guarantee;
import dev.plusminus.result.Result;
import dev.plusminus.result.Sampling;
import dev.plusminus.result.Status;
import dev.plusminus.result.Warning;
import dev.plusminus.rule.Goal;
import dev.plusminus.rule.Stop;
import dev.plusminus.stats.GroupKey;
import dev.plusminus.stats.Interval;
import dev.plusminus.stats.KeyText;
import dev.plusminus.stats.Sample;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Writes a finished run down as an {@link Estimate}. */
final class EstimateWriter {

  private EstimateWriter() {}

  static Estimate of(
      Plan plan,
      Outcome outcome,
      Budget budget,
      Map<String, Double> fitted,
      List<Warning> warnings) {
    Goal goal = plan.goal();
    Interval interval = outcome.interval();
    return new Estimate(
        Result.SCHEMA_VERSION,
        plan.request().name(),
        plan.quantity(),
        outcome.status(),
        outcome.estimate(),
        interval == null ? null : interval.lower(),
        interval == null ? null : interval.upper(),
        outcome.halfWidth(),
        plan.request().confidence(),
        goal.quantiles().alpha(),
        goal.target().withinIfGiven(),
        goal.target().relativeIfGiven(),
        goal.method(),
        plan.sampling(),
        plan.samplingReason(),
        plan.population(),
        plan.request().seed(),
        outcome.guarantee(),
        budget.queries(),
        budget.metadataQueries(),
        outcome.samplingOperations(),
        outcome.sampleSize(),
        outcome.samples().stream().mapToLong(Sample::rows).sum(),
        outcome.samples().stream().mapToLong(Sample::skipped).sum(),
        budget.bytesRead(),
        plan.tableBytes(),
        budget.storageRequests(),
        budget.seconds(),
        outcome.moreNeeded(),
        outcome.unseenGroupRows(),
        outcome.stages(),
        outcome.parts(),
        groups(outcome, plan, warnings),
        fitted,
        plan.detected(),
        warnings,
        outcome.unseenRunShare(),
        outcome.allocationSaving(),
        outcome.strips());
  }

  /** That of a run whose budget ran out before it had a plan. */
  static Estimate unplanned(RequestSpec request, String quantity, Stop stop, Budget budget) {
    Goal goal = request.goal();
    return new Estimate(
        Result.SCHEMA_VERSION,
        request.name(),
        quantity,
        Status.BUDGET_EXHAUSTED,
        null,
        null,
        null,
        null,
        request.confidence(),
        goal.quantiles().alpha(),
        goal.target().withinIfGiven(),
        goal.target().relativeIfGiven(),
        goal.method(),
        Sampling.ROWS,
        "a budget ran out before any sampling",
        goal.population(),
        request.seed(),
        Guarantee.ASYMPTOTIC,
        budget.queries(),
        budget.metadataQueries(),
        0,
        0,
        0,
        0,
        budget.bytesRead(),
        null,
        budget.storageRequests(),
        budget.seconds(),
        null,
        null,
        List.of(),
        List.of(),
        List.of(),
        Map.of(),
        Map.of(),
        List.of(
            new Warning(
                "budget-exhausted",
                stop.getMessage() + " was reached before the files were listed. Raise it.")),
        null,
        null,
        List.of());
  }

  private static List<Group> groups(Outcome outcome, Plan plan, List<Warning> warnings) {
    List<String> names = plan.keys();
    Map<GroupKey, Outcome.Answer> answers = outcome.groups();
    for (int i = 0; i < names.size(); i++) {
      if (plan.keysAsWritten().contains(names.get(i))) {
        answers = WrittenKeys.settle(answers, i, names.get(i), warnings);
      }
    }
    List<Group> groups = new ArrayList<>();
    answers.forEach(
        (key, answer) -> {
          Map<String, @Nullable Object> shown = new LinkedHashMap<>();
          for (int i = 0; i < names.size(); i++) {
            shown.put(names.get(i), asInJson(key.values().get(i)));
          }
          Interval interval = answer.interval();
          groups.add(
              new Group(
                  shown,
                  answer.status(),
                  answer.estimate(),
                  interval == null ? null : interval.lower(),
                  interval == null ? null : interval.upper()));
        });
    return groups;
  }

  /**
   * A key as it reads back from JSON: a whole number is a Long, and one that no double holds is
   * text.
   */
  static @Nullable Object asInJson(@Nullable Object value) {
    if (value instanceof String text) {
      return KeyText.shown(text);
    }
    if (value instanceof BigDecimal exact) {
      if (exact.stripTrailingZeros().scale() <= 0 && exact.toBigInteger().bitLength() < 64) {
        return exact.longValue();
      }
      return BigDecimal.valueOf(exact.doubleValue()).compareTo(exact) == 0
          ? (Object) exact.doubleValue()
          : exact.toPlainString();
    }
    if (value instanceof Double number && !Double.isFinite(number)) {
      return number.toString();
    }
    return value instanceof Double number
            && number == Math.rint(number)
            && Math.abs(number) < 0x1p53
        ? (Object) number.longValue()
        : value;
  }
}
