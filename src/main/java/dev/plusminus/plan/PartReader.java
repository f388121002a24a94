package dev.plusminus.plan;

import dev.plusminus.design.Strata;
import dev.plusminus.engine.BlockSampler;
import dev.plusminus.engine.FullScan;
import dev.plusminus.engine.Sampler;
import dev.plusminus.plan.query.BlockJobs;
import dev.plusminus.plan.query.QueryRows;
import dev.plusminus.plan.query.RowQuery;
import dev.plusminus.result.Sampling;
import dev.plusminus.simulation.HeldBlocks;
import dev.plusminus.simulation.HeldPopulation;
import dev.plusminus.simulation.HeldRows;
import dev.plusminus.source.rows.AuditScan;
import dev.plusminus.source.rows.FittingRows;
import dev.plusminus.source.rows.HeadSampler;
import dev.plusminus.source.rows.RowDraw;
import dev.plusminus.source.rows.RowSampler;
import dev.plusminus.source.rows.RowSource;
import dev.plusminus.source.rows.ScanAccounts;
import dev.plusminus.spark.Jobs;

/** Reads one population of a plan in the way that the plan says. */
record PartReader(Plan plan, Plan.Part part, Jobs jobs) {
  private static final int LEAST_FITTING_BLOCKS = 32;

  /** The same units, read for another query of the same rows. */
  PartReader with(SurveyedInput source, RowQuery query) {
    return new PartReader(
        plan, new Plan.Part(source, query, part.strata(), part.scanShare(), part.facts()), jobs);
  }

  Sampler sampler(long seed) {
    if (plan.scansOnly()) {
      return new FullScan(rows()::scanAll);
    }
    RowDraw draw =
        new RowDraw(seed, maxRows(), plan.goal().aggregate().isTotal(), part.scanShare());
    return switch (plan.sampling()) {
      case BLOCKS ->
          new BlockSampler(strata(), blocks(), seed, maxRows(), part.scanShare(), rowsPerBlock());
      case HEAD -> new HeadSampler(rows(), draw, plan.goal().isOfTable());
      case ROWS, AUTO -> new RowSampler(rows(), draw);
    };
  }

  /** Reads all of it once, for an audit. */
  HeldPopulation hold(long seed) {
    if (plan.sampling() == Sampling.BLOCKS) {
      return new HeldBlocks(strata(), blocks(), part.scanShare(), rowsPerBlock());
    }
    AuditScan all = AuditScan.read(rows(), seed);
    return new HeldRows(
        all.values().asList(),
        all.whole(),
        plan.goal().aggregate().isTotal(),
        plan.scansOnly() ? 0 : part.scanShare());
  }

  /** The X of the first units that {@link #sampler} draws with this seed. */
  FittingRows fittingRows(long seed) {
    if (plan.sampling() != Sampling.BLOCKS) {
      return (plan.sampling() == Sampling.HEAD
              ? FittingRows.inOrder(rows())
              : FittingRows.byKey(rows(), seed))
          .atMost(maxRows());
    }
    double rowsPerBlock = part.source().blocks().rowsPerBlock();
    long wanted = Math.max(LEAST_FITTING_BLOCKS, (long) (FittingRows.MOST_ROWS / rowsPerBlock));
    long affordable =
        Math.min((long) (maxRows() / (4 * rowsPerBlock)), part.source().statistics().blocks() / 8);
    int count = (int) Math.max(1, Math.min(wanted, affordable));
    long[] first = BlockSampler.firstBlocks(strata(), seed, count);
    return new FittingRows(
        blocks()
            .vectors(first, (FittingRows.MOST_ROWS + count - 1) / count, FittingRows.MOST_ENTRIES),
        count);
  }

  private long maxRows() {
    return plan.request().maxRowsEach();
  }

  /** It matters only under a cap on rows, and may take a request to find. */
  private double rowsPerBlock() {
    return maxRows() == Long.MAX_VALUE ? 1 : part.source().blocks().rowsPerBlock();
  }

  private Strata strata() {
    return part.strata().orElseThrow();
  }

  private RowSource rows() {
    long knownBytes =
        part.source().source().flatMap(source -> source.scanBytes().bound()).orElse(0L);
    return new QueryRows(part.query(), new ScanAccounts(jobs, part.source().files(), knownBytes));
  }

  private BlockJobs<?> blocks() {
    return new BlockJobs<>(
        part.source().blocks(),
        part.source().scan().orElseThrow(),
        part.query().work(),
        jobs,
        rows()::scanAll);
  }
}
