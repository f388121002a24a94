package dev.plusminus.plan;

import dev.plusminus.design.BlockStatistics;
import dev.plusminus.design.KeySpan;
import dev.plusminus.design.Statistic;
import dev.plusminus.plan.query.Lineage;
import dev.plusminus.plan.query.PlainScan;
import dev.plusminus.plan.query.ProjectionRange;
import dev.plusminus.plan.query.ResolvedMeasure;
import dev.plusminus.plan.query.RowQuery;
import dev.plusminus.plan.query.RowValue;
import dev.plusminus.plan.query.RowWork;
import dev.plusminus.source.BlockSource;
import dev.plusminus.source.DataFile;
import dev.plusminus.source.FileScan;
import dev.plusminus.source.NotByBlocks;
import dev.plusminus.source.input.Input;
import dev.plusminus.source.parquet.ParquetSource;
import dev.plusminus.source.text.TextSource;
import dev.plusminus.spark.Jobs;
import dev.plusminus.stats.GroupKey;
import dev.plusminus.stats.Interval;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * What one population's query and metadata allow.
 *
 * @param scan empty unless the query only filters and projects files
 * @param source empty unless some kind of source can read those
 * @param whyNoSource why one of the two is empty
 * @param carriesRange whether the source was given a way from its columns' extremes to the
 *     measure's
 */
record SurveyedInput(
    Input input,
    Optional<PlainScan> scan,
    Optional<BlockSource<?>> source,
    String whyNoSource,
    boolean carriesRange) {
  /** Every kind of source. */
  private static final List<BlockSource.Provider> PROVIDERS =
      List.of(ParquetSource::survey, TextSource::survey);

  static SurveyedInput of(
      Input input,
      RowQuery query,
      ResolvedMeasure measure,
      boolean blocks,
      boolean stratified,
      Jobs jobs) {
    PlainScan.Finding finding = PlainScan.of(query.rows());
    PlainScan scan = finding.scan().orElse(null);
    if (scan == null) {
      return new SurveyedInput(input, Optional.empty(), Optional.empty(), finding.whyNot(), false);
    }

    List<Lineage> columns = scan.lineages(0, measure.columns().size());
    List<List<String>> sources =
        columns.stream().flatMap(column -> column.sources().stream()).distinct().toList();
    boolean linear =
        !measure.weights().isEmpty()
            && sources.size() == columns.size()
            && columns.stream().allMatch(Lineage::isUnchanged);
    BlockSource.MeasureRange range =
        linear
            ? new ProjectionRange(measure.weights())
            : query.work().first() instanceof RowValue.Scalar ? columns.get(0).range() : null;
    boolean watches = blocks && stratified;
    BlockSource.Wanted wanted =
        new BlockSource.Wanted(
            sources,
            watches ? range : null,
            watches
                ? keysOf(scan, query.work()).stream().map(Lineage::storedKey).toList()
                : List.of(),
            List.of(),
            blocks,
            watches);
    return of(input, scan, wanted, jobs);
  }

  static SurveyedInput of(Input input, PlainScan scan, BlockSource.Wanted wanted, Jobs jobs) {
    FileScan files = scan.files();
    if (files.table().skipsBadFiles()
        || files.configuration().get("parquet.crypto.factory.class") != null) {
      return new SurveyedInput(
          input,
          Optional.of(scan),
          Optional.empty(),
          "Spark is set to skip bad files or to decrypt them, which only its own scan does",
          false);
    }
    try {
      return new SurveyedInput(
          input,
          Optional.of(scan),
          PROVIDERS.stream()
              .flatMap(provider -> provider.survey(files, wanted, jobs).stream())
              .findFirst(),
          "only Parquet, CSV and JSON Lines can be read in blocks",
          wanted.range() != null);
    } catch (NotByBlocks e) {
      return new SurveyedInput(input, Optional.of(scan), Optional.empty(), e.reason(), false);
    }
  }

  private static List<Lineage> keysOf(PlainScan scan, RowWork work) {
    return scan.lineages(work.at().length - work.groupTypes().size(), work.at().length);
  }

  /** For a run whose time ran out before its metadata was read. */
  static SurveyedInput unread(Input input, RowQuery query) {
    return new SurveyedInput(input, PlainScan.of(query.rows()).scan(), Optional.empty(), "", false);
  }

  /**
   * The same blocks for a query of fewer columns; empty if that is not a scan of the same files.
   */
  Optional<SurveyedInput> narrowedTo(RowQuery query, Jobs jobs) {
    Function<FileScan, List<DataFile>> listed =
        files -> files.files().stream().map(DataFile.InPartition::file).toList();
    return PlainScan.of(query.rows())
        .scan()
        .filter(narrow -> !narrow.files().required().isEmpty())
        .filter(narrow -> files().map(listed).equals(Optional.of(listed.apply(narrow.files()))))
        .map(
            narrow ->
                new SurveyedInput(
                    input,
                    Optional.of(narrow),
                    source.map(blocks -> blocks.narrowedTo(narrow.files(), jobs)),
                    whyNoSource,
                    carriesRange));
  }

  Optional<FileScan> files() {
    return scan.map(PlainScan::files);
  }

  BlockSource<?> blocks() {
    return source.orElseThrow();
  }

  BlockStatistics statistics() {
    return blocks().index().statistics();
  }

  /** Why blocks are not safe here. */
  Optional<String> whyNotBlocks() {
    return source.isEmpty()
        ? Optional.of(whyNoSource)
        : blocks()
            .whyNotBlocks()
            .or(
                () ->
                    Optional.of("there are no rows to divide into blocks")
                        .filter(why -> statistics().blocks() == 0));
  }

  boolean filtersRows() {
    return scan.map(PlainScan::filtersRows).orElse(true);
  }

  /** The measure's least and greatest value, if it is a column as it is stored. */
  Statistic<Interval> bounds(RowWork work) {
    return isColumn(work) ? extremes() : new Statistic.Absent<>();
  }

  /**
   * The same, or else about where its values lie, going by the columns that it is computed from.
   */
  Statistic<Interval> range(RowWork work) {
    return isColumn(work) || carriesRange ? extremes() : new Statistic.Absent<>();
  }

  private Statistic<Interval> extremes() {
    return source.isPresent() ? blocks().extremes() : new Statistic.Absent<>();
  }

  private boolean isColumn(RowWork work) {
    return scan.isPresent()
        && work.first() instanceof RowValue.Scalar
        && scan.get().lineages(0, 1).get(0).isUnchanged();
  }

  /** What each zone holds of each grouping column. */
  List<IntFunction<KeySpan>> keySpans(RowWork work) {
    List<IntFunction<KeySpan>> spans = new ArrayList<>();
    for (Lineage key : keysOf(scan.orElseThrow(), work)) {
      spans.add(key.spansIn(blocks(), spans.size()));
    }
    return spans;
  }

  /**
   * The groups that the files are sure to hold, where the keys follow from the partitions alone.
   */
  Set<GroupKey> listedGroups(RowWork work) {
    int keys = work.groupTypes().size();
    if (filtersRows() || keys == 0) {
      return Set.of();
    }
    List<Function<DataFile.InPartition, @Nullable Object>> columns =
        keysOf(scan.orElseThrow(), work).stream()
            .flatMap(lineage -> lineage.ofPartition().stream())
            .toList();
    List<DataFile.InPartition> files = files().orElseThrow().files();
    return columns.size() < keys
        ? Set.of()
        : IntStream.range(0, files.size())
            .filter(file -> source.isEmpty() || blocks().index().hasBlocks(file))
            .mapToObj(file -> work.key(i -> columns.get(i).apply(files.get(file))))
            .collect(Collectors.toUnmodifiableSet());
  }
}
