package dev.plusminus.source.parquet;

import dev.plusminus.source.BlockIndex;
import dev.plusminus.source.BlockSource;
import dev.plusminus.source.DataFile;
import dev.plusminus.source.Deletes;
import dev.plusminus.source.StoredColumn;
import dev.plusminus.storage.ReadMeter;
import dev.plusminus.storage.Reads;
import java.io.EOFException;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.function.LongPredicate;
import org.apache.hadoop.conf.Configuration;
import org.apache.parquet.ParquetReadOptions;
import org.apache.parquet.column.page.PageReadStore;
import org.apache.parquet.hadoop.metadata.BlockMetaData;
import org.apache.parquet.hadoop.metadata.ColumnChunkMetaData;
import org.apache.parquet.internal.column.columnindex.OffsetIndex;
import org.apache.parquet.internal.filter2.columnindex.RowRanges;
import org.apache.parquet.schema.MessageType;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.sql.vectorized.ColumnarBatch;
import org.apache.spark.util.SerializableConfiguration;
import org.jspecify.annotations.Nullable;

/**
 * Reads chosen pages. A row group's blocks share one reader, and so one copy of each dictionary.
 */
record ParquetBlocks(
    StructType required,
    @Nullable List<StoredColumn> stored,
    StructType partitionSchema,
    String datetimeRebase,
    String int96Rebase,
    Broadcast<SerializableConfiguration> configuration)
    implements BlockSource.Reader<RowGroup[]> {

  @Override
  public Reads read(List<BlockIndex.FileBlocks<RowGroup[]>> files, BlockSource.Sink sink) {
    Configuration settings = configuration.value().value();
    ParquetReadOptions options = ParquetFile.options(settings);
    RequiredColumns columns = new RequiredColumns(required, settings);
    ReadMeter meter = new ReadMeter();
    Reads reads = Reads.NONE;
    for (BlockIndex.FileBlocks<RowGroup[]> work : files) {
      try (ParquetFile file = ParquetFile.open(work.file().file(), settings, options, stored)) {
        try {
          readFile(
              file,
              columns.in(work.file().file(), file.reader().getFileMetaData().getSchema()),
              work,
              settings,
              sink);
        } catch (IOException e) {
          throw file.unreadable(e);
        }
        reads = reads.plus(new Reads(file.bytes(), file.requests()));
      }
    }
    return meter.orElse(reads);
  }

  private void readFile(
      ParquetFile file,
      MessageType requested,
      BlockIndex.FileBlocks<RowGroup[]> work,
      Configuration settings,
      BlockSource.Sink sink)
      throws IOException {
    file.reader().setRequestedSchema(requested);
    Deletes deletes = work.file().deletes();
    LongPredicate isDeleted = deletes == null ? null : deletes.load(settings);
    long first = 0;
    for (RowGroup group : work.layout()) {
      long start = first;
      int[] pages =
          Arrays.stream(work.blocks())
              .filter(block -> block >= start && block < start + group.blocks())
              .mapToInt(block -> group.page((int) (block - start)))
              .toArray();
      first += group.blocks();
      if (pages.length == 0) {
        continue;
      }
      Opened opened;
      try {
        opened = open(file, requested, group, pages, work.file(), settings);
      } catch (Exception e) {
        throw file.unreadable(e);
      }
      try (PageReader reader = opened.reader()) {
        feed(file, reader, opened, isDeleted, sink);
      }
    }
  }

  @SuppressWarnings("ArrayRecordComponent") // Only carried.
  private record Opened(PageReader reader, long[] firstRows, long[] blockRows) {}

  private Opened open(
      ParquetFile file,
      MessageType requested,
      RowGroup group,
      int[] pages,
      DataFile.InPartition partition,
      Configuration settings)
      throws IOException {
    BlockMetaData metadata = file.reader().getRowGroups().get(group.index());
    long[] rows = {metadata.getRowCount()};
    long start =
        file.reader().getRowGroups().stream()
            .limit(group.index())
            .mapToLong(BlockMetaData::getRowCount)
            .sum();
    long[] firstRows = {start};
    PageReadStore store;
    if (group.lead() < 0) {
      store = file.reader().readRowGroup(group.index());
    } else {
      for (ColumnChunkMetaData column : metadata.getColumns()) {
        if (requested.containsPath(column.getPath().toArray())) {
          file.holdOffsets(column);
        }
      }
      OffsetIndex offsets =
          file.reader()
              .getColumnIndexStore(group.index())
              .getOffsetIndex(metadata.getColumns().get(group.lead()).getPath());
      rows =
          Arrays.stream(pages)
              .mapToLong(
                  page ->
                      offsets.getLastRowIndex(page, metadata.getRowCount())
                          - offsets.getFirstRowIndex(page)
                          + 1)
              .toArray();
      firstRows =
          Arrays.stream(pages).mapToLong(page -> start + offsets.getFirstRowIndex(page)).toArray();
      store =
          file.reader()
              .readFilteredRowGroup(
                  group.index(),
                  RowRanges.create(
                      metadata.getRowCount(), Arrays.stream(pages).iterator(), offsets));
    }
    return new Opened(
        PageReader.open(file.reader(), requested, store, this, partition, settings),
        firstRows,
        rows);
  }

  /** The reader gives the blocks' rows end to end, and their counts tell where each block stops. */
  private static void feed(
      ParquetFile file,
      PageReader reader,
      Opened blocks,
      @Nullable LongPredicate isDeleted,
      BlockSource.Sink sink) {
    ColumnarBatch batch = reader.rows();
    int at = 0;
    int end = 0;
    for (int block = 0; block < blocks.blockRows().length; block++) {
      long rows = blocks.blockRows()[block];
      for (long left = rows; left > 0; ) {
        if (at == end) {
          advance(file, reader);
          at = 0;
          end = batch.numRows();
        }
        int stop = (int) Math.min(end, at + left);
        long position = blocks.firstRows()[block] + rows - left;
        left -= stop - at;
        try {
          int from = at;
          for (int row = at; isDeleted != null && row < stop; row++) {
            if (isDeleted.test(position + row - at)) {
              sink.accept(batch, from, row);
              from = row + 1;
            }
          }
          sink.accept(batch, from, stop);
        } catch (RuntimeException e) {
          throw ParquetFaults.isOfDictionary(e) ? file.unreadable(e) : e;
        }
        at = stop;
      }
      sink.endBlock();
    }
  }

  private static void advance(ParquetFile file, PageReader reader) {
    try {
      if (!reader.nextRows()) {
        throw new EOFException("its pages hold fewer rows than its index says");
      }
    } catch (Exception e) {
      throw file.unreadable(e);
    }
  }
}
