package dev.plusminus.plan;

import dev.plusminus.design.BlockStatistics;
import dev.plusminus.design.Statistic;
import dev.plusminus.plan.query.PlainScan;
import dev.plusminus.plan.query.RowQuery;
import dev.plusminus.plan.query.RowValue;
import dev.plusminus.plan.query.RowWork;
import dev.plusminus.source.BlockSource;
import dev.plusminus.source.DataFile;
import dev.plusminus.source.FileScan;
import dev.plusminus.source.input.Input;
import dev.plusminus.source.parquet.ParquetSource;
import dev.plusminus.source.text.TextSource;
import dev.plusminus.spark.Jobs;
import dev.plusminus.stats.GroupKey;
import dev.plusminus.stats.Interval;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * What one population's query and metadata allow.
 *
 * @param scan empty unless the query only filters and projects files
 * @param source empty unless some kind of source can read those
 * @param whyNoSource why one of the two is empty
 */
record SurveyedInput(
    Input input, Optional<PlainScan> scan, Optional<BlockSource<?>> source, String whyNoSource) {
  /** Every kind of source. */
  private static final List<BlockSource.Provider> PROVIDERS =
      List.of(ParquetSource::survey, TextSource::survey);

  static SurveyedInput of(
      Input input, RowQuery query, boolean blocks, boolean stratified, Jobs jobs) {
    PlainScan.Finding finding = PlainScan.of(query.rows());
    PlainScan scan = finding.scan().orElse(null);
    if (scan == null) {
      return new SurveyedInput(input, Optional.empty(), Optional.empty(), finding.whyNot());
    }
    FileScan files = scan.files();
    if (files.table().skipsBadFiles()
        || files.configuration().get("parquet.crypto.factory.class") != null) {
      return new SurveyedInput(
          input,
          finding.scan(),
          Optional.empty(),
          "Spark is set to skip bad files or to decrypt them, which only its own scan does");
    }
    RowValue value = query.work().first();
    boolean ofOneColumn =
        value instanceof RowValue.Scalar
            || (value instanceof RowValue.One one && one.counted() != null);
    BlockSource.Wanted wanted =
        new BlockSource.Wanted(
            ofOneColumn ? scan.lineage(0).source().orElse(List.of()) : List.of(),
            blocks,
            blocks && stratified);
    return new SurveyedInput(
        input,
        finding.scan(),
        PROVIDERS.stream()
            .flatMap(provider -> provider.survey(files, wanted, jobs).stream())
            .findFirst(),
        "only Parquet, CSV and JSON Lines can be read in blocks");
  }

  /** For a run whose time ran out before its metadata was read. */
  static SurveyedInput unread(Input input, RowQuery query) {
    return new SurveyedInput(input, PlainScan.of(query.rows()).scan(), Optional.empty(), "");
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
  Statistic<Interval> extremes(RowWork work) {
    return source.isPresent()
            && work.first() instanceof RowValue.Scalar
            && scan.orElseThrow().lineage(0).isUnchanged()
        ? blocks().extremes()
        : new Statistic.Absent<>();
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
        IntStream.range(work.at().length - keys, work.at().length)
            .mapToObj(scan.orElseThrow()::lineage)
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
