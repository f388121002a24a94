package dev.plusminus.source.parquet;

import dev.plusminus.source.DataFile;
import dev.plusminus.source.FileScan;
import dev.plusminus.source.StoredColumn;
import dev.plusminus.spark.Jobs;
import dev.plusminus.storage.InFlight;
import dev.plusminus.storage.ReadMeter;
import dev.plusminus.storage.Reads;
import java.io.IOException;
import java.io.Serializable;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.apache.hadoop.conf.Configuration;
import org.apache.parquet.ParquetReadOptions;
import org.apache.parquet.column.ColumnDescriptor;
import org.apache.parquet.column.Dictionary;
import org.apache.parquet.column.Encoding;
import org.apache.parquet.column.EncodingStats;
import org.apache.parquet.column.page.DictionaryPage;
import org.apache.parquet.column.page.DictionaryPageReadStore;
import org.apache.parquet.hadoop.ParquetFileReader;
import org.apache.parquet.hadoop.metadata.BlockMetaData;
import org.apache.parquet.hadoop.metadata.ColumnChunkMetaData;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.PrimitiveType;
import org.apache.spark.TaskContext;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.util.SerializableConfiguration;
import org.jspecify.annotations.Nullable;

/**
 * Lists the values of a column from its dictionaries. A writer may leave entries that no row has,
 * so these are only candidates.
 */
final class Dictionaries {
  /** A larger dictionary is not that of a short list. */
  private static final int MOST_BYTES = 1 << 16;

  private Dictionaries() {}

  /** Null stands for a file whose dictionaries do not list them all. */
  private record Listed(List<@Nullable Set<Object>> files, Reads reads) implements Serializable {}

  /** As {@link BlockSource#storedValues}. */
  static List<Optional<Set<Object>>> of(FileScan scan, List<String> path, Jobs jobs) {
    Broadcast<SerializableConfiguration> shared = jobs.shared(scan.configuration());
    StructType required = scan.required();
    List<StoredColumn> stored = scan.snapshot().map(FileScan.Snapshot::columns).orElse(null);
    List<Listed> tasks =
        jobs.metadata(
            "the dictionaries of " + String.join(".", path),
            () ->
                jobs.each(
                    Jobs.cut(
                        scan.files().stream().map(DataFile.InPartition::file).toList(),
                        jobs.taskCount()),
                    files -> list(files, required, stored, path, shared.value().value())));
    tasks.forEach(task -> jobs.budget().countReads(task.reads().bytes(), task.reads().requests()));
    Map<Set<Object>, Set<Object>> same = new HashMap<>();
    return tasks.stream()
        .flatMap(task -> task.files().stream())
        .map(
            values ->
                Optional.ofNullable(values).map(own -> same.computeIfAbsent(own, first -> first)))
        .toList();
  }

  private static Listed list(
      List<DataFile> files,
      StructType required,
      @Nullable List<StoredColumn> stored,
      List<String> path,
      Configuration configuration)
      throws IOException {
    ParquetReadOptions options = ParquetFile.options(configuration);
    RequiredColumns columns = new RequiredColumns(required, configuration);
    ReadMeter meter = new ReadMeter();
    List<@Nullable Set<Object>> listed = new ArrayList<>();
    Map<Set<Object>, Set<Object>> same = new HashMap<>();
    Reads reads = Reads.NONE;
    try (InFlight requester = new InFlight(files.get(0).path(), configuration)) {
      for (DataFile file : files) {
        // One file without a list means a scan, so the others are not worth their requests.
        if (!listed.isEmpty() && listed.get(listed.size() - 1) == null) {
          listed.add(null);
          continue;
        }
        try (ParquetFile parquet =
            ParquetFile.open(file, configuration, options, stored, requester)) {
          try {
            Set<Object> values =
                valuesIn(
                    parquet.reader(),
                    columns.in(file, parquet.reader().getFileMetaData().getSchema()),
                    path);
            listed.add(values == null ? null : same.computeIfAbsent(values, first -> first));
          } catch (IOException | RuntimeException e) {
            throw parquet.unreadable(e);
          }
          reads = reads.plus(new Reads(parquet.bytes(), parquet.requests()));
        }
        TaskContext.get().killTaskIfInterrupted();
      }
    }
    return new Listed(listed, meter.orElse(reads));
  }

  private static @Nullable Set<Object> valuesIn(
      ParquetFileReader reader, MessageType requested, List<String> path) throws IOException {
    List<ColumnDescriptor> named =
        requested.getColumns().stream()
            .filter(
                column ->
                    String.join("\0", column.getPath()).equalsIgnoreCase(String.join("\0", path)))
            .toList();
    if (named.size() != 1) {
      return null;
    }
    ColumnDescriptor column = named.get(0);
    Set<Object> values = new HashSet<>();
    for (BlockMetaData group :
        reader.getRowGroups().stream().filter(own -> own.getRowCount() > 0).toList()) {
      if (group.getColumns().stream()
          .noneMatch(
              chunk ->
                  Arrays.equals(chunk.getPath().toArray(), column.getPath()) && isListed(chunk))) {
        return null;
      }
      DictionaryPageReadStore pages = reader.getDictionaryReader(group);
      DictionaryPage page = pages.readDictionaryPage(column);
      if (page == null) {
        return null;
      }
      Dictionary dictionary = page.getEncoding().initDictionary(column, page);
      for (int id = 0; id <= dictionary.getMaxId(); id++) {
        Object value = decode(column.getPrimitiveType(), dictionary, id);
        if (value == null) {
          return null;
        }
        values.add(value);
      }
    }
    return values;
  }

  /** Whether every page of a chunk uses its dictionary, and that is small. */
  private static boolean isListed(ColumnChunkMetaData chunk) {
    EncodingStats pages = chunk.getEncodingStats();
    Set<String> encodings =
        chunk.getEncodings().stream().map(Encoding::name).collect(Collectors.toSet());
    return chunk.getFirstDataPageOffset() - chunk.getStartingPos() <= MOST_BYTES
        && encodings.stream().anyMatch(name -> name.endsWith("_DICTIONARY"))
        && (pages != null
            ? !pages.hasNonDictionaryEncodedPages()
            : Set.of("PLAIN_DICTIONARY", "RLE_DICTIONARY", "RLE", "BIT_PACKED")
                .containsAll(encodings));
  }

  private static @Nullable Object decode(PrimitiveType type, Dictionary dictionary, int id) {
    ByteBuffer number = ByteBuffer.allocate(Long.BYTES).order(ByteOrder.LITTLE_ENDIAN);
    return switch (type.getPrimitiveTypeName()) {
      case INT32 -> StoredValues.decode(type, number.putInt(0, dictionary.decodeToInt(id)));
      case INT64 -> StoredValues.decode(type, number.putLong(0, dictionary.decodeToLong(id)));
      case BINARY, FIXED_LEN_BYTE_ARRAY ->
          StoredValues.decode(type, ByteBuffer.wrap(dictionary.decodeToBinary(id).getBytes()));
      default -> null;
    };
  }
}
