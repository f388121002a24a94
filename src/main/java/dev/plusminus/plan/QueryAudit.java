package dev.plusminus.plan;

import dev.plusminus.engine.Budget;
import dev.plusminus.engine.Engine;
import dev.plusminus.engine.QueryOutcome;
import dev.plusminus.plan.sql.NeedsScan;
import dev.plusminus.result.Audit;
import dev.plusminus.result.BadInputException;
import dev.plusminus.result.QueryResult;
import dev.plusminus.result.Sampling;
import dev.plusminus.rule.Stop;
import dev.plusminus.simulation.HeldBlocks;
import dev.plusminus.simulation.Replay;
import dev.plusminus.simulation.Trials;
import dev.plusminus.stats.Seeds;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Reads each block of a query once, replays it over many seeds, and judges each answer by Spark's
 * own.
 */
final class QueryAudit {
  /** Answers that differ by less than this share differ by the order of their additions. */
  private static final double ROUNDING = 1e-11;

  private final QueryPlan plan;
  private final QueryPlan.Sampled sampled;
  private final QueryResultWriter writer;
  private final HeldBlocks held;
  private final List<Map<String, @Nullable Object>> truth;
  private final Map<List<@Nullable Object>, List<Map<String, @Nullable Object>>> byKey;

  private QueryAudit(QueryRun run) {
    plan = run.plan;
    sampled =
        plan.sampled()
            .filter(any -> plan.strata().isPresent())
            .orElseThrow(() -> new NeedsScan(plan.reason()));
    writer = new QueryResultWriter(plan, run.jobs.budget());
    held =
        new HeldBlocks(
            plan.strata().orElseThrow(), run.blocks(), sampled.scanShare(), run.rowsPerBlock());
    truth = writer.rows(run.scan(), new ArrayList<>());
    byKey = truth.stream().collect(Collectors.groupingBy(QueryAudit::keysOf));
  }

  static Audit run(QueryRun run, int count) {
    QueryAudit audit;
    try {
      audit = new QueryAudit(run);
    } catch (Stop stop) {
      throw AuditRun.cutShort(stop);
    } catch (NeedsScan e) {
      throw new BadInputException(
          "This query cannot be audited, since all of its blocks cannot be drawn and held: %s.",
          e.reason());
    }
    RequestSpec request = run.plan.request();
    List<Replay.Trial> trials =
        Trials.run(count, i -> audit.trial(request.seed() + i), share -> {});
    return AuditRun.of(
        request,
        run.plan.spec().quantity(),
        Sampling.BLOCKS,
        soleCell(audit.truth).map(cell -> figure(cell.estimate())).orElse(null),
        trials,
        run.jobs.budget(),
        run.settleAccounts());
  }

  private Replay.Trial trial(long seed) {
    Budget budget = new Budget(plan.request().maxQueries(), null);
    if (!sampled.rows().sides().isEmpty()) {
      budget.beginQuery();
    }
    QueryOutcome outcome =
        Engine.query(
            sampled.goal(),
            sampled.questions(),
            held.sampler(Seeds.derive(seed, 0), budget, plan.request().maxRows()),
            budget,
            stage -> {});
    List<Map<String, @Nullable Object>> rows;
    try {
      rows =
          outcome.isOfScan()
              ? truth
              : writer.rows(sampled.query().answer(outcome), new ArrayList<>());
    } catch (NeedsScan e) {
      rows = truth;
    }
    boolean selects =
        sampled.questions().limit() < Integer.MAX_VALUE
            || sampled.questions().having().comparisons().findAny().isPresent();
    boolean lacks = rows.size() < truth.size();
    boolean covers =
        !(selects && lacks)
            && rows.stream()
                .allMatch(
                    row ->
                        byKey.getOrDefault(keysOf(row), List.of()).stream()
                            .anyMatch(exact -> covers(row, exact)));
    boolean judged = selects || cellsOf(rows).anyMatch(cell -> cell.lower() != null);
    Optional<QueryResult.Cell> sole = soleCell(rows);
    return new Replay.Trial(
        new Audit.Trial(
            sole.map(cell -> figure(cell.estimate())).orElse(null),
            sole.map(cell -> figure(cell.lower())).orElse(null),
            sole.map(cell -> figure(cell.upper())).orElse(null),
            judged ? covers : null,
            outcome.run().sampleSize()),
        outcome.run().status(),
        budget.queries(),
        true,
        lacks && !selects);
  }

  private static List<@Nullable Object> keysOf(Map<String, @Nullable Object> row) {
    return row.values().stream()
        .filter(value -> !(value instanceof QueryResult.Cell))
        .<@Nullable Object>map(
            value -> value instanceof BigDecimal number ? number.stripTrailingZeros() : value)
        .toList();
  }

  private static Stream<QueryResult.Cell> cellsOf(List<Map<String, @Nullable Object>> rows) {
    return rows.stream()
        .flatMap(row -> row.values().stream())
        .filter(QueryResult.Cell.class::isInstance)
        .map(QueryResult.Cell.class::cast);
  }

  private static Optional<QueryResult.Cell> soleCell(List<Map<String, @Nullable Object>> rows) {
    return cellsOf(rows).findFirst().filter(any -> cellsOf(rows).count() == 1);
  }

  private static @Nullable Double figure(@Nullable Number number) {
    return number == null ? null : number.doubleValue();
  }

  private static boolean covers(
      Map<String, @Nullable Object> row, Map<String, @Nullable Object> exact) {
    return row.keySet().stream()
        .allMatch(
            name -> {
              if (!(row.get(name) instanceof QueryResult.Cell cell
                      && exact.get(name) instanceof QueryResult.Cell own)
                  || cell.equals(own)
                  || cell.lower() == null
                  || cell.upper() == null) {
                return true;
              }
              double value = Objects.requireNonNullElse(figure(own.estimate()), Double.NaN);
              double slack = ROUNDING * Math.abs(value);
              return cell.lower().doubleValue() - slack <= value
                  && value <= cell.upper().doubleValue() + slack;
            });
  }
}
