package dev.plusminus.plan;

import dev.plusminus.design.Strata;
import dev.plusminus.engine.Questions;
import dev.plusminus.plan.query.Query;
import dev.plusminus.plan.sql.AggregateQuery;
import dev.plusminus.plan.sql.SampledScan;
import dev.plusminus.result.Sampling;
import dev.plusminus.result.Warning;
import dev.plusminus.rule.Goal;
import dev.plusminus.source.BlockSource;
import dev.plusminus.source.FileTable;
import dev.plusminus.source.parquet.ScanMeter;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * All that was decided about a query before any row was drawn. {@link QueryPlanner} makes it, and
 * nothing changes it.
 *
 * @param whole the query itself, for the exact answer
 * @param scans counts what that reads
 * @param sampled empty if Spark's exact answer is the plan
 * @param reason why it is sampled, or why not
 */
record QueryPlan(
    QuerySpec spec,
    Views views,
    AnswerColumns columns,
    Query whole,
    ScanMeter scans,
    Optional<Sampled> sampled,
    String reason,
    Map<String, String> detected,
    List<Warning> warnings) {
  /**
   * How the largest table is sampled.
   *
   * @param strata empty if metadata alone has the answer
   */
  record Sampled(
      AggregateQuery query,
      SampledScan rows,
      BlockSource<?> source,
      Questions questions,
      Goal goal,
      Optional<Strata> strata,
      double scanShare) {}

  RequestSpec request() {
    return spec.options();
  }

  Optional<Strata> strata() {
    return sampled.flatMap(Sampled::strata);
  }

  Sampling sampling() {
    return strata().isPresent() ? Sampling.BLOCKS : Sampling.ROWS;
  }

  /**
   * The size of all its tables of files. That of the sampled one is taken after partition pruning.
   */
  @Nullable Long tableBytes() {
    if (sampled.isEmpty()) {
      return whole.tables().isEmpty() ? null : bytesOf(whole);
    }
    SampledScan rows = sampled.get().rows();
    return rows.scan().files().bytes()
        + rows.sides().stream().mapToLong(side -> bytesOf(side.query())).sum();
  }

  static long bytesOf(Query query) {
    return query.tables().stream().mapToLong(FileTable::bytes).sum();
  }

  /** The plan's own warnings, after those of the readers, who may meet more as they go. */
  List<Warning> warningsSoFar() {
    return Stream.of(
            views.inputs().values().stream().flatMap(input -> input.warnings().stream()),
            views.warnings().stream(),
            warnings.stream())
        .flatMap(some -> some)
        .distinct()
        .toList();
  }
}
