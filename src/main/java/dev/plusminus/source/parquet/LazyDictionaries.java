package dev.plusminus.source.parquet;

import static java.util.Objects.requireNonNull;

import dev.plusminus.spark.Reflection;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.PrimitiveIterator;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.apache.parquet.bytes.BytesInput;
import org.apache.parquet.column.ColumnDescriptor;
import org.apache.parquet.column.page.DataPage;
import org.apache.parquet.column.page.DictionaryPage;
import org.apache.parquet.column.page.PageReadStore;
import org.apache.parquet.schema.PrimitiveType;
import org.apache.spark.sql.execution.datasources.parquet.VectorizedColumnReader;
import org.apache.spark.sql.execution.datasources.parquet.VectorizedParquetRecordReader;
import org.jspecify.annotations.Nullable;

/**
 * Pages whose dictionaries of numbers are never decoded. Parquet decodes a whole dictionary before
 * the first row, a few bytes at a time, and that costs more than a page does. So the reader is
 * shown an empty one, and is then given one that looks each value up in the stored bytes.
 */
final class LazyDictionaries implements PageReadStore {
  private static final Optional<Consumer<Object>> OPEN_COLUMNS =
      Reflection.method(VectorizedParquetRecordReader.class, "checkEndOfRowGroup");
  private static final Optional<Reflection.Slot> VECTORS =
      Reflection.field(VectorizedParquetRecordReader.class, "columnVectors");
  private static final Optional<Reflection.Slot> READER =
      VECTORS.flatMap(
          vectors -> Reflection.field(vectors.type().getComponentType(), "columnReader"));
  private static final Optional<Reflection.Slot> COLUMN =
      Reflection.field(VectorizedColumnReader.class, "descriptor");
  private static final Optional<Reflection.Slot> DICTIONARY =
      Reflection.field(VectorizedColumnReader.class, "dictionary")
          .filter(slot -> slot.type() == org.apache.parquet.column.Dictionary.class);
  private static final boolean AVAILABLE =
      Stream.of(OPEN_COLUMNS, READER, COLUMN, DICTIONARY).allMatch(Optional::isPresent);

  private final PageReadStore pages;
  private final boolean wholePages;
  private final Map<ColumnDescriptor, org.apache.parquet.column.Dictionary> withheld =
      new HashMap<>();

  /**
   * {@code wholePages} says that every row of each page is wanted, so that the reader need not list
   * them.
   */
  LazyDictionaries(PageReadStore pages, boolean wholePages) {
    this.wholePages = wholePages;
    this.pages = pages;
  }

  /** Has a reader of these pages open its columns, and gives them their dictionaries. */
  void handTo(VectorizedParquetRecordReader reader) {
    if (AVAILABLE) {
      OPEN_COLUMNS.orElseThrow().accept(reader);
      for (Object vector : (Object[]) requireNonNull(VECTORS.orElseThrow().get(reader))) {
        Object column = READER.orElseThrow().get(vector);
        Object dictionary =
            column == null
                ? null
                : withheld.remove((ColumnDescriptor) COLUMN.orElseThrow().get(column));
        if (column != null && dictionary != null) {
          DICTIONARY.orElseThrow().set(column, dictionary);
        }
      }
    }
    if (!withheld.isEmpty()) {
      throw new IllegalStateException("No reader took the dictionary of " + withheld.keySet());
    }
  }

  @Override
  public long getRowCount() {
    return pages.getRowCount();
  }

  @Override
  public Optional<Long> getRowIndexOffset() {
    return pages.getRowIndexOffset();
  }

  @Override
  public Optional<PrimitiveIterator.OfLong> getRowIndexes() {
    return wholePages ? Optional.empty() : pages.getRowIndexes();
  }

  @Override
  public org.apache.parquet.column.page.PageReader getPageReader(ColumnDescriptor column) {
    org.apache.parquet.column.page.PageReader own = pages.getPageReader(column);
    PrimitiveType type = column.getPrimitiveType();
    int width =
        type.getPrimitiveTypeName() == PrimitiveType.PrimitiveTypeName.FIXED_LEN_BYTE_ARRAY
            ? type.getTypeLength()
            : StoredValues.width(type);
    if (!AVAILABLE
        || width == 0
        || column.getPath().length > 1
        || column.getMaxRepetitionLevel() > 0) {
      return own;
    }
    return new org.apache.parquet.column.page.PageReader() {
      @Override
      public long getTotalValueCount() {
        return own.getTotalValueCount();
      }

      @Override
      public DataPage readPage() {
        return own.readPage();
      }

      @Override
      public @Nullable DictionaryPage readDictionaryPage() {
        DictionaryPage page = own.readDictionaryPage();
        if (page == null
            || !page.getEncoding().name().startsWith("PLAIN")
            || page.getBytes().size() != (long) width * page.getDictionarySize()) {
          return page;
        }
        try {
          withheld.put(column, new StoredDictionary(page));
        } catch (IOException e) {
          throw new UncheckedIOException(e);
        }
        return new DictionaryPage(BytesInput.empty(), 0, page.getEncoding());
      }
    };
  }
}
