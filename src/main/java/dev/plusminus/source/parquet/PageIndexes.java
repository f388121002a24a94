package dev.plusminus.source.parquet;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.parquet.hadoop.metadata.ColumnChunkMetaData;
import org.apache.parquet.hadoop.metadata.ColumnPath;
import org.apache.parquet.internal.column.columnindex.ColumnIndex;
import org.apache.parquet.internal.column.columnindex.OffsetIndex;
import org.apache.parquet.internal.filter2.columnindex.ColumnIndexStore;
import org.apache.parquet.schema.PrimitiveType;
import org.jspecify.annotations.Nullable;

/** The page indexes of one row group, each read once and only if it is asked for. */
final class PageIndexes implements ColumnIndexStore {
  private final ParquetFile file;
  private final Map<ColumnPath, ColumnChunkMetaData> columns;
  private final Map<ColumnPath, Optional<OffsetIndex>> offsets = new HashMap<>();
  private final Map<ColumnPath, Optional<ColumnIndex>> extremes = new HashMap<>();

  PageIndexes(ParquetFile file, Map<ColumnPath, ColumnChunkMetaData> columns) {
    this.file = file;
    this.columns = columns;
  }

  @Override
  public OffsetIndex getOffsetIndex(ColumnPath path) {
    return offsets
        .computeIfAbsent(path, same -> read(path, file.reader()::readOffsetIndex))
        .orElseThrow(() -> new MissingOffsetIndexException(path));
  }

  @Override
  public @Nullable ColumnIndex getColumnIndex(ColumnPath path) {
    return extremes
        .computeIfAbsent(path, same -> read(path, file.reader()::readColumnIndex))
        .orElse(null);
  }

  /** The same index with its values decoded; null if the column has none. */
  @Nullable PageStatistics statistics(ColumnChunkMetaData column) {
    PrimitiveType type = column.getPrimitiveType();
    return read(column.getPath(), file::storedColumnIndex)
        .map(bytes -> PageStatistics.parse(type, bytes))
        .or(
            () ->
                Optional.ofNullable(getColumnIndex(column.getPath()))
                    .map(index -> PageStatistics.of(type, index)))
        .orElse(null);
  }

  private interface Reading<T> {
    @Nullable T of(ColumnChunkMetaData column) throws IOException;
  }

  private <T> Optional<T> read(ColumnPath path, Reading<T> reading) {
    try {
      ColumnChunkMetaData column = columns.get(path);
      return column == null ? Optional.empty() : Optional.ofNullable(reading.of(column));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Whether each column in which Spark cannot skip begins a page wherever the lead does. */
  boolean needsNoBadSkips(ColumnChunkMetaData lead) {
    return columns.values().stream()
        .allMatch(
            column ->
                column.equals(lead)
                    || StatisticsTrust.skippingIn(column)
                    || firstRows(column).containsAll(firstRows(lead)));
  }

  private Set<Long> firstRows(ColumnChunkMetaData column) {
    OffsetIndex index = getOffsetIndex(column.getPath());
    return IntStream.range(0, index.getPageCount())
        .mapToObj(index::getFirstRowIndex)
        .collect(Collectors.toSet());
  }
}
