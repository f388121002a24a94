package dev.plusminus.execution;

import dev.plusminus.engine.BlockSampler;
import dev.plusminus.engine.FullScan;
import dev.plusminus.engine.Sampler;
import dev.plusminus.engine.TableFacts;
import dev.plusminus.plan.Plan;
import dev.plusminus.plan.SurveyedInput;
import dev.plusminus.plan.measure.RowQuery;
import dev.plusminus.plan.measure.RowWork;
import dev.plusminus.plan.sql.RowPipeline;
import dev.plusminus.plan.sql.SampledScan;
import dev.plusminus.simulation.HeldBlocks;
import dev.plusminus.simulation.HeldPopulation;
import dev.plusminus.simulation.HeldRows;
import dev.plusminus.source.rows.AuditScan;
import dev.plusminus.source.rows.HeadSampler;
import dev.plusminus.source.rows.RowDraw;
import dev.plusminus.source.rows.RowSampler;
import dev.plusminus.source.rows.RowSource;
import dev.plusminus.source.rows.ScanAccounts;
import dev.plusminus.spark.Jobs;
import dev.plusminus.stats.Leaders;
import dev.plusminus.stats.Tally;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;

/**
 * Reads one population of a plan in the way that the plan says.
 *
 * @param work what is done with its blocks
 * @param rows its single rows, which a query does not have
 * @param scan reads all of it
 */
record PartReader(
    Plan plan,
    Plan.Part part,
    Jobs jobs,
    Supplier<BlockWork> work,
    Optional<RowSource> rows,
    Supplier<Tally> scan) {
  static PartReader of(Plan plan, Plan.Part part, Jobs jobs, RowQuery query) {
    SurveyedInput source = part.source();
    RowQuery checked = query.with(query.work().allowing(RowWork.Allowed.by(plan.goal())));
    RowSource rows =
        new MeasureRows(
            checked,
            new ScanAccounts(
                jobs,
                source.files(),
                source.source().flatMap(own -> own.scanBytes().bound()).orElse(0L)));
    return new PartReader(
        plan,
        part,
        jobs,
        () -> MeasureWork.of(source.use().orElseThrow().scan(), checked.work()),
        Optional.of(rows),
        rows::scanAll);
  }

  /** It reads the other tables of the joins. The engine sees nothing of Spark's own answer. */
  static PartReader of(Plan plan, Jobs jobs, SampledScan rows, ExactAnswer exact) {
    Object[][] tables = Joins.read(rows.sides(), jobs);
    rows.sides().forEach(side -> ExactAnswer.countUnmetered(side.query(), jobs));
    RowPipeline pipeline = rows.pipeline();
    Plan.Part part = plan.parts().get(0);
    Leaders leaders =
        plan.questions()
            .ranking()
            .filter(any -> pipeline.layout().ranked().isEmpty())
            .map(total -> Leaders.ofTop(total.measure(), plan.questions().limit()))
            .orElse(null);
    return new PartReader(
        plan,
        new Plan.Part(
            part.source(),
            part.strata(),
            part.scanRule(),
            part.facts()
                .with(Joins.dangers(part.facts().values(), rows.sides(), pipeline, tables))),
        jobs,
        () -> new QueryWork(pipeline, jobs.broadcast(tables), leaders),
        Optional.empty(),
        () -> {
          exact.rows();
          return new Tally();
        });
  }

  Sampler sampler(long seed) {
    RowDraw draw =
        new RowDraw(seed, maxRows(), plan.goal().aggregate().isTotal(), part.scanRule().share());
    return switch (plan.decision().way()) {
      case BLOCKS ->
          new BlockSampler(
              part.strata().orElseThrow(),
              blocks(),
              seed,
              maxRows(),
              part.scanRule(),
              rowsPerBlock());
      case HEAD -> new HeadSampler(rows.orElseThrow(), draw, plan.goal().isOfTable());
      case ROWS -> new RowSampler(rows.orElseThrow(), draw);
      case METADATA, SCAN -> new FullScan(scan);
    };
  }

  /** Reads all of it once, for an audit. */
  HeldPopulation hold(long seed) {
    if (part.strata().isPresent()) {
      return new HeldBlocks(
          part.strata().get(),
          blocks()::each,
          plan.goal().accumulator(),
          part.scanRule(),
          rowsPerBlock());
    }
    AuditScan all = AuditScan.read(rows.orElseThrow(), seed);
    return new HeldRows(
        all.values().asList(),
        all.whole(),
        plan.goal().aggregate().isTotal(),
        plan.decision().drawsNothing() ? 0 : part.scanRule().share());
  }

  long maxRows() {
    return plan.request().maxRowsEach();
  }

  /** It matters only under a cap on rows, and may take a request to find. */
  private double rowsPerBlock() {
    return maxRows() == Long.MAX_VALUE ? 1 : part.source().blocks().rowsPerBlock();
  }

  BlockJobs<?> blocks() {
    return new BlockJobs<>(
        part.source().blocks(), work, plan.goal().grouped(), plan.request().seed(), jobs, scan);
  }

  static List<TableFacts> facts(List<PartReader> readers) {
    return readers.stream().map(reader -> reader.part.facts()).toList();
  }
}
