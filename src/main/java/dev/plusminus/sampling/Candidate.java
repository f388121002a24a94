package dev.plusminus.sampling;

import static java.util.Objects.requireNonNull;

import dev.plusminus.blocks.BlockTable;
import dev.plusminus.blocks.ParquetTable;
import dev.plusminus.blocks.TextBlocks;
import dev.plusminus.frame.BlockReader;
import dev.plusminus.frame.Strata;
import dev.plusminus.frame.Zones;
import dev.plusminus.measure.Observation;
import dev.plusminus.measure.RowValue;
import dev.plusminus.measure.Selection;
import dev.plusminus.scan.Census;
import dev.plusminus.scan.FileScan;
import dev.plusminus.scan.Jobs;
import dev.plusminus.scan.Passes;
import dev.plusminus.stats.Interval;
import dev.plusminus.stats.Tally;
import java.util.Optional;
import org.apache.spark.sql.types.DataTypes;
import org.jspecify.annotations.Nullable;

/** One population, and what its query and files allow. */
public final class Candidate {
  /** With fewer blocks, a pilot alone would be much of the table. */
  private static final int LEAST_BLOCKS = 256;

  private final Jobs jobs;
  private final FileScan.Finding finding;
  private final @Nullable ParquetTable parquet;
  private final Passes passes;
  private final boolean stratifies;
  private Selection selection;
  private @Nullable BlockTable blocks;
  private @Nullable Strata strata;

  /**
   * Reads no footer yet. {@code mayDrawBlocks} and {@code stratifies} say how much of each to read.
   */
  public Candidate(Selection selection, Jobs jobs, boolean mayDrawBlocks, boolean stratifies) {
    this.selection = selection;
    this.jobs = jobs;
    this.stratifies = stratifies;
    this.finding = FileScan.of(selection.rows());
    FileScan scan = finding.scan();
    String measure =
        scan != null && selection.observation().value() instanceof RowValue.Scalar
            ? scan.plainColumn().orElse(null)
            : null;
    ParquetTable footers =
        scan != null && ParquetTable.canSurvey(scan)
            ? new ParquetTable(scan, jobs, measure, mayDrawBlocks, mayDrawBlocks && stratifies)
            : null;
    this.parquet = footers;
    this.passes = new Passes(jobs, scan, () -> footers == null ? 0 : footers.columnBytes());
  }

  public Selection selection() {
    return selection;
  }

  /** Changes how rows are read, before any sampler is built. */
  public void observe(Observation observation) {
    selection = selection.with(observation);
  }

  /** The size of the files that pass the partition filters; null if the input is no plain scan. */
  public @Nullable Long tableBytes() {
    return finding.scan() == null ? null : finding.scan().bytes();
  }

  /** Bounds that need no option: those of a boolean, or those in the footers of a plain column. */
  public Optional<Interval> knownBounds() {
    RowValue value = selection.observation().value();
    if (value instanceof RowValue.One || value.equals(RowValue.Scalar.of(DataTypes.BooleanType))) {
      return Optional.of(new Interval(0, 1));
    }
    return parquet == null ? Optional.empty() : parquet.bounds();
  }

  /** Why blocks are not safe here; null if they are. */
  @Nullable String whyNotBlocks() {
    FileScan scan = finding.scan();
    if (scan == null) {
      return finding.whyNot();
    }
    if (scan.skipsBadFiles() || (scan.isParquet() && parquet == null)) {
      return "Spark is set to skip bad files or to decrypt them, which only its own scan does";
    }
    String why = parquet == null ? TextBlocks.whyNot(scan) : parquet.whyNotBlocks();
    return why == null && blocks().zones().blocks() == 0
        ? "there are no rows to divide into blocks"
        : why;
  }

  /** Why blocks, though safe, are not worth it; null if they are. */
  @Nullable String whyRowsAreBetter(long pilot, long maxRows) {
    Zones zones = blocks().zones();
    if (parquet == null && zones.rows() < TextBlocks.LEAST_WORTH_SAMPLING) {
      return "the text is small enough to scan, and check, in full";
    }
    long first = Math.max(pilot, strata(pilot).leastDrawn());
    if (zones.blocks() < LEAST_BLOCKS || first >= zones.blocks() * blocks().breakEven()) {
      return blocks() + " are too few to sample";
    }
    return (double) first * zones.rows() / zones.blocks() > maxRows
        ? "a pilot of blocks might not fit in --max-rows"
        : null;
  }

  BlockTable blocks() {
    if (blocks == null) {
      blocks =
          parquet == null ? TextBlocks.of(requireNonNull(finding.scan()), jobs) : parquet.blocks();
    }
    return blocks;
  }

  Strata strata(long pilot) {
    if (strata == null) {
      strata = stratifies ? Strata.of(blocks().zones(), pilot) : Strata.none(blocks().zones());
    }
    return strata;
  }

  Passes passes() {
    return passes;
  }

  Tally census() {
    return Census.take(selection, passes);
  }

  BlockReader blockReader() {
    return blocks().reader(selection.observation(), this::census);
  }
}
