package dev.plusminus.source.parquet;

import dev.plusminus.design.BlockStatistics;
import dev.plusminus.source.BlockSource;
import dev.plusminus.stats.Interval;
import java.io.IOException;
import java.io.Serializable;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.parquet.column.statistics.Statistics;
import org.apache.parquet.hadoop.metadata.BlockMetaData;
import org.apache.parquet.hadoop.metadata.ColumnChunkMetaData;
import org.apache.parquet.internal.column.columnindex.OffsetIndex;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.PrimitiveType;
import org.apache.spark.sql.types.StructType;

/**
 * What one Parquet file's footer and page index say about the columns that a query reads.
 *
 * @param columnBytes the size of those columns
 * @param low the measure's least value; NaN if unknown, and infinite if it has no values
 * @param high its greatest value, likewise
 * @param blindBlocks the blocks whose statistics were wanted, and are not there
 * @param cannotSkip whether some row group is one block only because Spark cannot skip in its pages
 */
record Footer(
    List<RowGroup> rowGroups,
    BlockStatistics zones,
    long columnBytes,
    double low,
    double high,
    long blindBlocks,
    boolean cannotSkip)
    implements Serializable {

  /**
   * What to find out. With the file, it is the key under which the answer is remembered.
   *
   * @param mostZones the most zones to describe the file in, apart from one or two a row group
   */
  record Survey(
      StructType required, boolean caseSensitive, BlockSource.Wanted wanted, int mostZones)
      implements Serializable {}

  static Footer read(ParquetFile file, MessageType requested, Survey survey) throws IOException {
    Set<List<String>> paths =
        requested.getPaths().stream().map(List::of).collect(Collectors.toSet());
    List<BlockMetaData> groups = file.reader().getRowGroups();
    List<RowGroup> rowGroups = new ArrayList<>();
    BlockStatistics zones = new BlockStatistics(4, true);
    long columnBytes = 0;
    long blindBlocks = 0;
    boolean cannotSkip = false;
    boolean trusted = StatisticsTrust.statisticsOf(file.reader().getFileMetaData());
    double low = Double.POSITIVE_INFINITY;
    double high = Double.NEGATIVE_INFINITY;
    for (int index = 0; index < groups.size(); index++) {
      BlockMetaData group = groups.get(index);
      if (group.getRowCount() == 0) {
        continue;
      }
      List<ColumnChunkMetaData> read =
          group.getColumns().stream()
              .filter(column -> paths.contains(List.of(column.getPath().toArray())))
              .toList();
      columnBytes += read.stream().mapToLong(ColumnChunkMetaData::getTotalSize).sum();
      ColumnChunkMetaData measure =
          read.stream().filter(column -> isMeasure(column, survey)).findFirst().orElse(null);
      Interval range = measure == null ? NO_VALUES : rangeOf(measure, trusted);
      low = Math.min(low, range.lower());
      high = Math.max(high, range.upper());
      // The heaviest column's pages cost the most to read, so no part of one should go to waste.
      ColumnChunkMetaData lead =
          measure != null
              ? measure
              : read.stream()
                  .max(Comparator.comparingLong(ColumnChunkMetaData::getTotalSize))
                  .orElse(null);
      boolean wantsRanges = survey.wanted().stratified() && measure != null;
      boolean indexed =
          survey.wanted().blocks()
              && read.stream().allMatch(column -> column.getOffsetIndexReference() != null);
      boolean divisible = indexed && lead != null && needsNoBadSkips(file, lead, read);
      cannotSkip |= indexed && lead != null && !divisible;
      if (lead != null && divisible) {
        Pages pages = Pages.read(file, lead, group.getRowCount(), wantsRanges);
        blindBlocks += wantsRanges && !pages.hasRanges() ? pages.count() : 0;
        pages.describe(zones, Math.max(1, survey.mostZones() / groups.size()));
        rowGroups.add(new RowGroup(index, group.getColumns().indexOf(lead), pages.count()));
      } else {
        boolean known = survey.wanted().stratified() && range.lower() <= range.upper();
        Statistics<?> counts =
            survey.wanted().stratified() && measure != null ? measure.getStatistics() : null;
        blindBlocks += wantsRanges && Double.isNaN(range.lower()) ? 1 : 0;
        zones.add(
            1,
            group.getRowCount(),
            group.getRowCount(),
            group.getRowCount() - (counts == null ? 0 : Math.max(0, counts.getNumNulls())),
            known ? range.lower() : Double.NaN,
            known ? range.upper() : Double.NaN);
        rowGroups.add(new RowGroup(index, -1, 1));
      }
    }
    zones.trim();
    return new Footer(rowGroups, zones, columnBytes, low, high, blindBlocks, cannotSkip);
  }

  /** Whether each column in which Spark cannot skip begins a page wherever the lead does. */
  private static boolean needsNoBadSkips(
      ParquetFile file, ColumnChunkMetaData lead, List<ColumnChunkMetaData> read)
      throws IOException {
    for (ColumnChunkMetaData column : read) {
      if (!column.equals(lead)
          && !StatisticsTrust.skippingIn(column)
          && !firstRows(file, column).containsAll(firstRows(file, lead))) {
        return false;
      }
    }
    return true;
  }

  private static Set<Long> firstRows(ParquetFile file, ColumnChunkMetaData column)
      throws IOException {
    file.hold(column.getOffsetIndexReference());
    OffsetIndex offsets = file.reader().readOffsetIndex(column);
    return IntStream.range(0, offsets.getPageCount())
        .mapToObj(offsets::getFirstRowIndex)
        .collect(Collectors.toSet());
  }

  private static final Interval NO_VALUES =
      new Interval(Double.POSITIVE_INFINITY, Double.NEGATIVE_INFINITY);

  private static boolean isMeasure(ColumnChunkMetaData column, Survey survey) {
    String[] path = column.getPath().toArray();
    List<String> wanted = survey.wanted().measure();
    return path.length == wanted.size()
        && IntStream.range(0, path.length)
            .allMatch(
                i ->
                    survey.caseSensitive()
                        ? path[i].equals(wanted.get(i))
                        : path[i].equalsIgnoreCase(wanted.get(i)));
  }

  private static Interval rangeOf(ColumnChunkMetaData column, boolean trusted) {
    Statistics<?> statistics = column.getStatistics();
    if (statistics != null && statistics.hasNonNullValue()) {
      PrimitiveType type = column.getPrimitiveType();
      return new Interval(
          StoredNumbers.decode(type, ByteBuffer.wrap(statistics.getMinBytes())),
          StoredNumbers.decode(type, ByteBuffer.wrap(statistics.getMaxBytes())));
    }
    boolean allNull =
        trusted && statistics != null && statistics.getNumNulls() == column.getValueCount();
    return allNull ? NO_VALUES : new Interval(Double.NaN, Double.NaN);
  }
}
