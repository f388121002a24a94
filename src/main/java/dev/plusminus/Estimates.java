package dev.plusminus;

import dev.plusminus.procedure.Budget;
import dev.plusminus.procedure.Outcome;
import dev.plusminus.result.Estimate;
import dev.plusminus.result.Group;
import dev.plusminus.result.Population;
import dev.plusminus.result.Result;
import dev.plusminus.result.Sampling;
import dev.plusminus.stats.GroupKey;
import dev.plusminus.stats.Interval;
import dev.plusminus.stats.Sample;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Writes a finished run down as an {@link Estimate}. */
final class Estimates {

  private Estimates() {}

  static Estimate of(Setup setup, Outcome outcome, Sampling sampling, String reason) {
    Settings settings = setup.settings;
    Budget budget = setup.jobs.budget();
    Interval interval = outcome.interval();
    return new Estimate(
        Result.SCHEMA_VERSION,
        settings.name,
        setup.quantity,
        outcome.status(),
        outcome.estimate(),
        interval == null ? null : interval.lower(),
        interval == null ? null : interval.upper(),
        outcome.halfWidth(),
        settings.confidence(),
        settings.alpha,
        settings.target.within() > 0 ? settings.target.within() : null,
        settings.target.relative() > 0 ? settings.target.relative() : null,
        settings.method,
        sampling,
        reason,
        setup.recipe().isFinite() ? Population.TABLE : Population.PROCESS,
        setup.seed,
        outcome.guarantee(),
        budget.queries(),
        budget.metadataQueries(),
        outcome.samplingOperations(),
        outcome.sampleSize(),
        outcome.samples().stream().mapToLong(Sample::rows).sum(),
        outcome.samples().stream().mapToLong(Sample::skipped).sum(),
        budget.bytesRead(),
        setup.tableBytes(),
        budget.storageRequests(),
        budget.seconds(),
        outcome.moreNeeded(),
        outcome.unseenGroupRows(),
        outcome.stages(),
        outcome.parts(),
        groups(outcome, setup),
        setup.fitted(),
        setup.detected(),
        setup.warnings);
  }

  private static List<Group> groups(Outcome outcome, Setup setup) {
    List<String> names = setup.candidates.get(0).selection().groupNames();
    Map<GroupKey, Outcome.Answer> answers = outcome.groups();
    for (int i = 0; i < names.size(); i++) {
      if (setup.queries.columnsAsWritten.contains(List.of(names.get(i)))) {
        answers = WrittenKeys.settle(answers, i, names.get(i), setup.warnings);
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
  private static @Nullable Object asInJson(@Nullable Object value) {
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
