package dev.plusminus.source.parquet;

import dev.plusminus.source.BlockIndex;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.parquet.column.page.PageReadStore;
import org.apache.parquet.hadoop.ParquetFileReader;
import org.apache.parquet.hadoop.metadata.BlockMetaData;
import org.apache.parquet.hadoop.metadata.ColumnChunkMetaData;
import org.apache.parquet.internal.column.columnindex.OffsetIndex;
import org.apache.parquet.internal.filter2.columnindex.RowRanges;
import org.apache.parquet.schema.MessageType;
import org.jspecify.annotations.Nullable;

/**
 * The blocks that are to be read of one row group.
 *
 * @param ranges their rows; null for all of the row group
 * @param firstRows where each block begins in the file
 * @param wholePages whether each column that is read has pages that begin and end where the blocks
 *     do
 */
@SuppressWarnings("ArrayRecordComponent") // Only carried.
record ChosenPages(
    int index, @Nullable RowRanges ranges, long[] firstRows, long[] blockRows, boolean wholePages) {
  /** Finds a file's blocks and, from a store, fetches all that reading them takes. */
  static List<ChosenPages> fetch(
      ParquetFile file,
      MessageType requested,
      BlockIndex.FileBlocks<RowGroup[]> work,
      boolean remote)
      throws IOException {
    Map<RowGroup, int[]> chosen = new LinkedHashMap<>();
    long first = 0;
    for (RowGroup group : work.layout()) {
      long start = first;
      int[] pages =
          Arrays.stream(work.blocks())
              .filter(block -> block >= start && block < start + group.blocks())
              .mapToInt(block -> group.page((int) (block - start)))
              .toArray();
      first += group.blocks();
      if (pages.length > 0) {
        chosen.put(group, pages);
      }
    }
    List<ColumnChunkMetaData> indexed =
        chosen.keySet().stream()
            .filter(group -> group.lead() >= 0)
            .flatMap(
                group ->
                    Stream.concat(
                        Stream.of(lead(file, group)),
                        columnsOf(file, group.index(), requested).stream()))
            .distinct()
            .toList();
    file.prefetchIndexes(indexed, List.of());
    // The reader's own store would pass over an index that cannot be read.
    for (ColumnChunkMetaData column : indexed) {
      file.reader().readOffsetIndex(column);
    }
    List<ChosenPages> groups = new ArrayList<>();
    for (Map.Entry<RowGroup, int[]> group : chosen.entrySet()) {
      groups.add(of(file, requested, group.getKey(), group.getValue()));
    }
    if (remote) {
      List<Range> pages = new ArrayList<>();
      List<Range> dictionaries = new ArrayList<>();
      groups.forEach(
          group ->
              columnsOf(file, group.index, requested)
                  .forEach(column -> group.addRanges(file, column, pages, dictionaries)));
      file.prefetchPages(pages, dictionaries);
    }
    return groups;
  }

  private static List<ColumnChunkMetaData> columnsOf(
      ParquetFile file, int group, MessageType requested) {
    return file.reader().getRowGroups().get(group).getColumns().stream()
        .filter(column -> requested.containsPath(column.getPath().toArray()))
        .toList();
  }

  private static ColumnChunkMetaData lead(ParquetFile file, RowGroup group) {
    return file.reader().getRowGroups().get(group.index()).getColumns().get(group.lead());
  }

  private static ChosenPages of(
      ParquetFile file, MessageType requested, RowGroup group, int[] pages) throws IOException {
    BlockMetaData metadata = file.reader().getRowGroups().get(group.index());
    long rows = metadata.getRowCount();
    long start =
        file.reader().getRowGroups().stream()
            .limit(group.index())
            .mapToLong(BlockMetaData::getRowCount)
            .sum();
    if (group.lead() < 0) {
      return new ChosenPages(group.index(), null, new long[] {start}, new long[] {rows}, false);
    }
    OffsetIndex offsets = file.reader().readOffsetIndex(lead(file, group));
    return new ChosenPages(
        group.index(),
        RowRanges.create(rows, Arrays.stream(pages).iterator(), offsets),
        Arrays.stream(pages).mapToLong(page -> start + offsets.getFirstRowIndex(page)).toArray(),
        Arrays.stream(pages)
            .mapToLong(
                page -> offsets.getLastRowIndex(page, rows) - offsets.getFirstRowIndex(page) + 1)
            .toArray(),
        linesUp(file, requested, group, pages));
  }

  private static boolean linesUp(
      ParquetFile file, MessageType requested, RowGroup group, int[] pages) throws IOException {
    long rows = file.reader().getRowGroups().get(group.index()).getRowCount();
    Pages blocks = Pages.indexed(rows, file.reader().readOffsetIndex(lead(file, group)), null);
    List<ColumnChunkMetaData> columns = columnsOf(file, group.index(), requested);
    for (ColumnChunkMetaData column : columns) {
      Pages own = Pages.indexed(rows, file.reader().readOffsetIndex(column), null);
      if (column.getPath().size() > 1
          || !Arrays.stream(pages)
              .allMatch(
                  page ->
                      own.beginsAt(blocks.start(page)) && own.beginsAt(blocks.start(page + 1)))) {
        return false;
      }
    }
    return !columns.isEmpty() && columns.size() == requested.getPaths().size();
  }

  private void addRanges(
      ParquetFile file, ColumnChunkMetaData column, List<Range> pages, List<Range> dictionaries) {
    long start = column.getStartingPos();
    if (ranges == null) {
      pages.add(new Range(start, start + column.getTotalSize()));
      return;
    }
    long rows = file.reader().getRowGroups().get(index).getRowCount();
    OffsetIndex offsets = file.reader().getColumnIndexStore(index).getOffsetIndex(column.getPath());
    if (start < offsets.getOffset(0)) {
      dictionaries.add(new Range(start, offsets.getOffset(0)));
    }
    IntStream.range(0, offsets.getPageCount())
        .filter(
            page ->
                ranges.isOverlapping(
                    offsets.getFirstRowIndex(page), offsets.getLastRowIndex(page, rows)))
        .forEach(
            page ->
                pages.add(
                    new Range(
                        offsets.getOffset(page),
                        offsets.getOffset(page) + offsets.getCompressedPageSize(page))));
  }

  PageReadStore read(ParquetFileReader file) throws IOException {
    return ranges == null ? file.readRowGroup(index) : file.readFilteredRowGroup(index, ranges);
  }
}
