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
import dev.plusminus.scan.Lineage;
import dev.plusminus.scan.Passes;
import dev.plusminus.stats.GroupKey;
import dev.plusminus.stats.Interval;
import dev.plusminus.stats.Tally;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.spark.sql.catalyst.InternalRow;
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

  /** The path of the one column that the measure is computed from; or empty. */
  private final List<String> source;

  private final boolean isPlainColumn;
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
    RowValue value = selection.observation().value();
    boolean isScalar = value instanceof RowValue.Scalar;
    Lineage lineage =
        scan != null && (isScalar || (value instanceof RowValue.One one && one.counted() != null))
            ? scan.lineage(0)
            : null;
    this.source = lineage == null ? List.of() : lineage.source().orElse(List.of());
    this.isPlainColumn = isScalar && lineage != null && lineage.isUnchanged();
    ParquetTable footers =
        scan != null && ParquetTable.canSurvey(scan)
            ? new ParquetTable(scan, jobs, source, mayDrawBlocks, mayDrawBlocks && stratifies)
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
    return storedBounds();
  }

  /** The least and greatest value in the footers, if the measure is a plain Parquet column. */
  Optional<Interval> storedBounds() {
    return parquet == null || !isPlainColumn ? Optional.empty() : parquet.bounds();
  }

  boolean filtersRows() {
    return finding.scan() == null || finding.scan().filtersRows();
  }

  /** Whether the blocks can be stratified by the statistics of the measure. */
  boolean hasStatistics() {
    return parquet != null && !source.isEmpty();
  }

  /** The share of the blocks that lack such statistics all the same. */
  double blindShare() {
    return parquet == null ? 0 : (double) parquet.blindBlocks() / blocks().zones().blocks();
  }

  /**
   * The groups that the files are sure to hold, where the keys follow from the partitions alone.
   */
  Set<GroupKey> listedGroups() {
    FileScan scan = finding.scan();
    Observation observation = selection.observation();
    int keys = observation.groupTypes().size();
    if (scan == null || scan.filtersRows() || keys == 0) {
      return Set.of();
    }
    List<Function<InternalRow, @Nullable Object>> columns =
        IntStream.range(observation.at().length - keys, observation.at().length)
            .mapToObj(scan::lineage)
            .flatMap(lineage -> lineage.ofPartition().stream())
            .toList();
    return columns.size() < keys
        ? Set.of()
        : IntStream.range(0, scan.files().size())
            .filter(file -> parquet == null || parquet.hasRows(file))
            .mapToObj(scan.files()::get)
            .map(file -> observation.key(i -> columns.get(i).apply(file.partition())))
            .collect(Collectors.toSet());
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
    return maxRows < Long.MAX_VALUE && first * rowsPerBlock() > maxRows
        ? "a pilot of blocks might not fit in --max-rows"
        : null;
  }

  /** About how many rows a block has. Of text, the zones know only the bytes. */
  double rowsPerBlock() {
    Zones zones = blocks().zones();
    double perRow = parquet == null ? TextBlocks.bytesPerRow(requireNonNull(finding.scan())) : 1;
    return zones.rows() / perRow / zones.blocks();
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
