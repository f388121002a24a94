package dev.plusminus.execution;

import dev.plusminus.engine.BlockSampler;
import dev.plusminus.engine.FullScan;
import dev.plusminus.engine.Sampler;
import dev.plusminus.plan.Plan;
import dev.plusminus.plan.SurveyedInput;
import dev.plusminus.plan.measure.RowQuery;
import dev.plusminus.plan.measure.RowWork;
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
import dev.plusminus.stats.Tally;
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

  /** The engine sees nothing of Spark's own answer. */
  static PartReader of(Plan plan, Jobs jobs, SampledScan rows, ExactAnswer exact) {
    return new PartReader(
        plan,
        plan.parts().get(0),
        jobs,
        () -> {
          Object[][] tables = Joins.read(rows.sides(), jobs);
          rows.sides().forEach(side -> ExactAnswer.countUnmetered(side.query(), jobs));
          return new QueryWork(rows.pipeline(), jobs.broadcast(tables));
        },
        Optional.empty(),
        () -> {
          exact.rows();
          return new Tally();
        });
  }

  Sampler sampler(long seed) {
    RowDraw draw =
        new RowDraw(seed, maxRows(), plan.goal().aggregate().isTotal(), part.scanShare());
    return switch (plan.decision().way()) {
      case BLOCKS ->
          new BlockSampler(
              part.strata().orElseThrow(),
              blocks(),
              seed,
              maxRows(),
              part.scanShare(),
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
          part.scanShare(),
          rowsPerBlock());
    }
    AuditScan all = AuditScan.read(rows.orElseThrow(), seed);
    return new HeldRows(
        all.values().asList(),
        all.whole(),
        plan.goal().aggregate().isTotal(),
        plan.decision().drawsNothing() ? 0 : part.scanShare());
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
}
