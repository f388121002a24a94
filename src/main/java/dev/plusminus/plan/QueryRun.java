package dev.plusminus.plan;

import dev.plusminus.engine.BlockSampler;
import dev.plusminus.engine.Engine;
import dev.plusminus.engine.FullScan;
import dev.plusminus.engine.Outcome;
import dev.plusminus.engine.QueryOutcome;
import dev.plusminus.engine.Sampler;
import dev.plusminus.plan.query.Query;
import dev.plusminus.plan.sql.AnswerRows;
import dev.plusminus.plan.sql.NeedsScan;
import dev.plusminus.plan.sql.QueryBlocks;
import dev.plusminus.result.QueryResult;
import dev.plusminus.result.Stage;
import dev.plusminus.result.Status;
import dev.plusminus.result.Warning;
import dev.plusminus.rule.Stop;
import dev.plusminus.source.FileTable;
import dev.plusminus.source.parquet.CheckedParquetFormat;
import dev.plusminus.spark.Jobs;
import dev.plusminus.stats.Seeds;
import dev.plusminus.stats.Tally;
import dev.plusminus.storage.ReadMeter;
import dev.plusminus.storage.Reads;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Carries out one query's plan on Spark. */
final class QueryRun {
  final QueryPlan plan;
  final Jobs jobs;
  private final ReadMeter meter;
  private final RequestSpec request;
  private @Nullable List<List<AnswerRows.Value>> exact;

  /** An answer in the query's own types, and as a result shows it. */
  record Answer(AnswerColumns columns, List<List<AnswerRows.Value>> rows, QueryResult result) {}

  /** {@code meter} has what the calling thread has read. */
  QueryRun(QueryPlan plan, Jobs jobs, ReadMeter meter) {
    this.plan = plan;
    this.jobs = jobs;
    this.meter = meter;
    this.request = plan.request();
  }

  Answer answer() {
    List<Stage> stages = new ArrayList<>();
    Consumer<Stage> listener = request.listener().andThen(stages::add);
    if (plan.sampled().isEmpty()) {
      return exactly(plan.reason(), stages);
    }
    QueryPlan.Sampled sampled = plan.sampled().get();
    try {
      Sampler sampler =
          sampled
              .strata()
              .<Sampler>map(
                  strata ->
                      new BlockSampler(
                          strata,
                          blocks(),
                          Seeds.derive(request.seed(), 0),
                          request.maxRows(),
                          sampled.scanShare(),
                          rowsPerBlock()))
              .orElseGet(() -> new FullScan(Tally::new));
      QueryOutcome outcome =
          Engine.query(sampled.goal(), sampled.questions(), sampler, jobs.budget(), listener);
      if (outcome.isOfScan()) {
        return exactly(
            plan.reason() + "; then exact, since no smaller sample settled every cell", stages);
      }
      return finish(
          plan.reason()
              + (outcome.run().status() == Status.EXACT && !stages.isEmpty()
                  ? "; then all of them were read"
                  : ""),
          outcome.run().status(),
          Optional.of(outcome.run()),
          stages,
          sampled.query().answer(outcome),
          outcome.warnings());
    } catch (NeedsScan e) {
      return exactly(e.reason(), stages);
    }
  }

  QueryBlocks<?> blocks() {
    QueryPlan.Sampled sampled = plan.sampled().orElseThrow();
    return new QueryBlocks<>(sampled.source(), sampled.rows(), request.seed(), jobs, this::scan);
  }

  /** It matters only under a cap on rows, and may take a request to find. */
  double rowsPerBlock() {
    return request.maxRows() == Long.MAX_VALUE
        ? 1
        : plan.sampled().orElseThrow().source().rowsPerBlock();
  }

  /** Spark's own answer, which is asked for once. */
  List<List<AnswerRows.Value>> scan() {
    if (exact == null) {
      exact = jobs.query("the exact answer", () -> AnswerRows.exact(plan.whole()));
      plan.whole().checkFilesUnchanged();
      countOtherFiles(plan.whole());
    }
    return exact;
  }

  private void countOtherFiles(Query query) {
    jobs.budget()
        .countReads(
            query.tables().stream()
                .filter(table -> !(table.format() instanceof CheckedParquetFormat))
                .mapToLong(FileTable::bytes)
                .sum(),
            0);
  }

  private Answer exactly(String reason, List<Stage> stages) {
    try {
      if (exact == null
          && request.maxRows() < Long.MAX_VALUE
          && jobs.metadata(
              "a count for --max-rows",
              () -> AnswerRows.takesMoreThan(plan.whole(), request.maxRows()))) {
        throw Stop.budget("--max-rows");
      }
      return finish(reason, Status.EXACT, Optional.empty(), stages, scan(), List.of());
    } catch (Stop stop) {
      return finish(
          reason,
          Status.BUDGET_EXHAUSTED,
          Optional.empty(),
          stages,
          List.of(),
          List.of(
              new Warning(
                  "budget-exhausted",
                  stop.getMessage()
                      + " does not allow the exact answer that this query needs, so there are no"
                      + " rows. Raise it.")));
    }
  }

  /**
   * Counts what the calling thread and Spark's own scans have read. Gives the warnings of the
   * readers and of the plan.
   */
  List<Warning> settleAccounts() {
    Reads reads = meter.fromStores().plus(plan.scans().reads());
    jobs.budget().countReads(reads.bytes(), reads.requests());
    plan.sampled()
        .ifPresent(
            sampled -> sampled.rows().sides().forEach(side -> countOtherFiles(side.query())));
    return new ArrayList<>(plan.warningsSoFar());
  }

  private Answer finish(
      String reason,
      Status status,
      Optional<Outcome> sample,
      List<Stage> stages,
      List<List<AnswerRows.Value>> rows,
      List<Warning> more) {
    List<Warning> warnings = settleAccounts();
    warnings.removeIf(warning -> status == Status.EXACT && warning.code().equals("no-statistics"));
    warnings.addAll(more);
    return new Answer(
        plan.columns(),
        rows,
        new QueryResultWriter(plan, jobs.budget())
            .write(reason, status, sample, stages, rows, warnings));
  }
}
