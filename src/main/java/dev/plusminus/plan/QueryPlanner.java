package dev.plusminus.plan;

import dev.plusminus.design.Strata;
import dev.plusminus.engine.Engine;
import dev.plusminus.engine.Questions;
import dev.plusminus.plan.query.DateLiterals;
import dev.plusminus.plan.query.Query;
import dev.plusminus.plan.query.Snapshots;
import dev.plusminus.plan.sql.AggregateQuery;
import dev.plusminus.plan.sql.NeedsScan;
import dev.plusminus.plan.sql.SampledScan;
import dev.plusminus.plan.sql.ScanMetadata;
import dev.plusminus.plan.sql.ViewUses;
import dev.plusminus.result.BadInputException;
import dev.plusminus.result.Method;
import dev.plusminus.result.Population;
import dev.plusminus.result.Sampling;
import dev.plusminus.result.Warning;
import dev.plusminus.rule.Goal;
import dev.plusminus.rule.Quantity;
import dev.plusminus.rule.Rules;
import dev.plusminus.rule.Stop;
import dev.plusminus.rule.Target;
import dev.plusminus.source.BlockSource;
import dev.plusminus.source.input.Input;
import dev.plusminus.source.parquet.ScanMeter;
import dev.plusminus.spark.Jobs;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Makes the {@link QueryPlan} of a query. It reads metadata, and no row. */
final class QueryPlanner {
  /**
   * A sample that fails is paid for on top of the scan, so it gives way sooner than for one mean.
   */
  private static final double SCAN_SHARE = 1 / 3.0;

  /**
   * No sample reaches this many times its table, so one that grows to all blocks reads them as
   * blocks.
   */
  private static final double NEVER = 1e9;

  private final QuerySpec spec;
  private final RequestSpec request;
  private final List<Warning> warnings = new ArrayList<>();

  private QueryPlanner(QuerySpec spec) {
    this.spec = spec;
    this.request = spec.options();
  }

  static QueryPlan plan(QuerySpec spec, List<Input> inputs, @Nullable String notBlocks, Jobs jobs) {
    return new QueryPlanner(spec).plan(Views.of(spec, inputs), notBlocks, jobs);
  }

  private QueryPlan plan(Views views, @Nullable String notBlocks, Jobs jobs) {
    if (views.query().isStreaming()) {
      throw new BadInputException(
          "A streaming Dataset has no final answer. Give a batch one, as foreachBatch does.");
    }
    ScanMeter scans = new ScanMeter(spec.spark());
    Snapshots snapshots = new Snapshots(request.snapshots());
    Query whole =
        ViewUses.sortingCodes(DateLiterals.respell(Query.of(snapshots.pin(views.query()), scans)));
    Map<String, String> detected = new LinkedHashMap<>();
    views
        .inputs()
        .forEach(
            (name, input) ->
                input.detected().forEach((key, value) -> detected.put(name + "." + key, value)));
    detected.putAll(snapshots.detected());
    AnswerColumns columns = AnswerColumns.of(Query.analysed(views.query()));
    List<Target> targets = columns.targets(spec);
    Optional<QueryPlan.Sampled> sampled = Optional.empty();
    String reason;
    try {
      if (notBlocks != null || request.goal().method() == Method.EXACT) {
        throw new NeedsScan(
            Objects.requireNonNullElse(notBlocks, "an exact answer reads every row"));
      }
      sampled =
          Optional.of(
              sample(new AggregateQuery(whole, targets::get), Input.of(views.query()), jobs));
      int joins = sampled.get().rows().sides().size();
      reason =
          sampled.get().strata().isEmpty()
              ? "the files' metadata has the counts"
              : BlockChoice.describe(List.of(sampled.get().source()), request, warnings)
                  + (joins == 0
                      ? ""
                      : "; "
                          + joins
                          + (joins == 1 ? " join" : " joins")
                          + " to tables that are read in full");
    } catch (NeedsScan e) {
      reason = e.reason();
      if (request.sampling() == Sampling.BLOCKS && request.goal().method() != Method.EXACT) {
        warnings.add(
            new Warning(
                "blocks-unavailable",
                "The answer is exact, and no blocks were drawn: " + reason + "."));
      }
    } catch (Stop stop) {
      reason = "a budget ran out before any sampling";
    }
    return new QueryPlan(
        spec,
        views,
        columns,
        whole,
        scans,
        sampled,
        reason,
        Collections.unmodifiableMap(detected),
        List.copyOf(warnings));
  }

  private QueryPlan.Sampled sample(AggregateQuery query, Input input, Jobs jobs) {
    boolean auto = request.sampling() == Sampling.AUTO;
    SampledScan rows = new SampledScan(query);
    scanIf(rows.whyScanIsBetter().filter(why -> auto));
    ScanMetadata metadata = new ScanMetadata(rows);
    SurveyedInput surveyed = SurveyedInput.of(input, rows.scan(), metadata.wanted(), jobs);
    BlockSource<?> source =
        surveyed.source().orElseThrow(() -> new NeedsScan(surveyed.whyNoSource()));
    Questions questions = query.questions().knowing(metadata.knownGroups(source));
    Goal asked = request.goal();
    Goal goal =
        new Goal(
            Quantity.COUNT,
            Method.GUARDED,
            asked.target(),
            asked.quantiles(),
            Population.TABLE,
            asked.constants(),
            questions.grouped());
    if (Engine.isKnown(goal, questions)) {
      return new QueryPlan.Sampled(query, rows, source, questions, goal, Optional.empty(), 0);
    }
    scanIf(surveyed.whyNotBlocks());
    scanIf(
        Optional.of("HAVING or LIMIT asks for small groups, which are those that a sample misses")
            .filter(why -> questions.seeksSmallGroups()));
    Strata strata =
        Strata.of(
            surveyed.statistics(),
            BlockChoice.guard(source, request, metadata.hasOneMeasure()),
            metadata.keySpans(source));
    scanIf(
        BlockChoice.whyNotWorthIt(
                source, Math.max(Rules.pilot(goal, true), strata.leastDrawn()), request)
            .filter(why -> auto));
    double scanShare =
        !auto
            ? NEVER
            : BlockChoice.isMostlyPruned(source)
                ? 1
                : Math.max(
                    Math.min(SCAN_SHARE, source.breakEven()),
                    Math.min(1, 1.5 * strata.leastDrawn() / surveyed.statistics().blocks()));
    return new QueryPlan.Sampled(
        query, rows, source, questions, goal, Optional.of(strata), scanShare);
  }

  private static void scanIf(Optional<String> reason) {
    if (reason.isPresent()) {
      throw new NeedsScan(reason.get());
    }
  }
}
