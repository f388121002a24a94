package dev.plusminus.source.text;

import dev.plusminus.design.BlockStatistics;
import dev.plusminus.source.BlockIndex;
import dev.plusminus.source.BlockSource;
import dev.plusminus.source.DataFile;
import dev.plusminus.source.FileScan;
import dev.plusminus.source.FileTable;
import dev.plusminus.spark.Jobs;
import dev.plusminus.spark.Scala;
import dev.plusminus.spark.Serialization;
import dev.plusminus.storage.InFlight;
import dev.plusminus.storage.ReadMeter;
import dev.plusminus.storage.Reads;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.apache.spark.TaskContext;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.paths.SparkPath;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.execution.datasources.HadoopFsRelation;
import org.apache.spark.sql.execution.datasources.PartitionedFile;
import org.apache.spark.util.SerializableConfiguration;
import org.jspecify.annotations.Nullable;
import scala.Function1;

/**
 * CSV or JSON Lines in byte ranges, read with the scan's own parser as Spark reads its splits.
 *
 * <p>A range owns the records that start in it, so every record has the same chance whatever its
 * length. Counts then differ between blocks, which the ratio estimator allows for. A file's layout
 * is the size of its blocks.
 */
public final class TextSource implements BlockSource<Long> {

  /** A block is at least a disk's page, and no larger than a request makes worthwhile. */
  private static final long SMALLEST = 1 << 12;

  private static final long LARGEST = 1 << 15;
  private static final long WANTED_BLOCKS = 8192;

  private final FileScan scan;
  private final FileTable table;
  private final BlockIndex<Long> index;

  private TextSource(FileScan scan) {
    this.scan = scan;
    this.table = scan.table();
    long blockBytes = Math.max(SMALLEST, Math.min(LARGEST, scan.bytes() / WANTED_BLOCKS));
    this.index =
        new BlockIndex<>(
            scan,
            Collections.nCopies(scan.files().size(), blockBytes),
            scan.files().stream().map(file -> ranges(file.file().length(), blockBytes)).toList(),
            "byte ranges");
  }

  /** As a {@link BlockSource.Provider}. Text has no metadata to read. */
  public static Optional<BlockSource<?>> survey(FileScan scan, Wanted wanted, Jobs jobs) {
    FileTable table = scan.table();
    return table.format() instanceof StrictFileFormat
            || table.isReadBy("csv")
            || table.isReadBy("json")
        ? Optional.of(new TextSource(scan))
        : Optional.empty();
  }

  /** A row has at least one byte. */
  private static BlockStatistics ranges(long length, long blockBytes) {
    BlockStatistics.Builder ranges = new BlockStatistics.Builder(List.of(), 0, false);
    long whole = length / blockBytes;
    long rest = length % blockBytes;
    if (whole > 0) {
      ranges.add(whole, whole * blockBytes, blockBytes, blockBytes, new double[0]);
    }
    if (rest > 0) {
      ranges.add(1, rest, rest, rest, new double[0]);
    }
    return ranges.build();
  }

  @Override
  public Optional<String> whyNotBlocks() {
    if (table.format() instanceof StrictFileFormat strict) {
      if (strict.whyNotSplittable() != null) {
        return Optional.of(strict.whyNotSplittable());
      }
    } else if (table.option("multiLine").map(Boolean::parseBoolean).orElse(false)
        || table.option("lineSep").isPresent()
        || table
            .option("encoding")
            .or(() -> table.option("charset"))
            .orElse("")
            .matches("(?i).*UTF-?(16|32).*")) {
      return Optional.of(
          "with these reader options a record's start cannot be found from the middle of a file");
    }
    return Optional.of("compressed text cannot be read in parts")
        .filter(
            why ->
                scan.files().stream()
                    .anyMatch(file -> TextFile.looksCompressed(file.file().path().getName())));
  }

  @Override
  public BlockIndex<Long> index() {
    return index;
  }

  @Override
  public long bytesToDecode() {
    return scan.bytes();
  }

  @Override
  public boolean isText() {
    return true;
  }

  @Override
  public double bytesPerBlock() {
    return (double) scan.bytes() / index.statistics().blocks();
  }

  @Override
  public double rowsPerBlock() {
    TextFile first =
        new TextFile(scan.files().get(0).file().path(), scan.configuration(), "ISO-8859-1");
    return scan.bytes() / first.bytesPerLine() / index.statistics().blocks();
  }

  @Override
  public BlockSource<Long> narrowedTo(FileScan fewerColumns, Jobs jobs) {
    return new TextSource(fewerColumns);
  }

  @Override
  public Reader<Long> reader(Jobs jobs) {
    HadoopFsRelation files = table.relation();
    return new Ranges(
        files
            .fileFormat()
            .buildReaderWithPartitionValues(
                table.spark(),
                table.dataSchema(),
                table.partitionSchema(),
                scan.required(),
                Scala.<org.apache.spark.sql.sources.Filter>seq(List.of()),
                files.options(),
                scan.configuration()),
        jobs.shared(scan.configuration()),
        table.isReadBy("csv")
            ? new CsvDialect(",", character("quote", '"'), character("escape", '\\'), '\0')
            : null);
  }

  private char character(String option, char otherwise) {
    return table
        .option(option)
        .map(text -> text.isEmpty() ? '\0' : text.charAt(0))
        .orElse(otherwise);
  }

  /** {@code watched} is for Spark's own CSV parser, which does not notice a quoted line break. */
  private record Ranges(
      Function1<PartitionedFile, scala.collection.Iterator<InternalRow>> parser,
      Broadcast<SerializableConfiguration> configuration,
      @Nullable CsvDialect watched)
      implements Reader<Long> {
    /** From a store, each thread reads a file's header and then so many of its blocks. */
    private static final int BLOCKS_A_THREAD = 4;

    @Override
    public Reads read(List<BlockIndex.FileBlocks<Long>> files, Sink sink) throws IOException {
      ReadMeter meter = new ReadMeter();
      List<BlockIndex.FileBlocks<Long>> pieces = files;
      try (InFlight requester =
          new InFlight(files.get(0).file().file().path(), configuration.value().value())) {
        if (requester.isRemote()) {
          pieces = files.stream().flatMap(some -> some.split(BLOCKS_A_THREAD).stream()).toList();
          readAhead(pieces, requester, sink);
        } else {
          files.forEach(
              some ->
                  read(
                      some,
                      parser,
                      rows -> {
                        rows.forEachRemaining(sink::accept);
                        sink.endBlock();
                      }));
        }
      }
      // The check of length and time, the encoding, the header, and each range.
      return meter.orElse(
          new Reads(
              meter.read().bytes(),
              pieces.stream().mapToLong(some -> 3L + some.blocks().length).sum()));
    }

    /** A parser keeps state, so each thread has a copy, and parses as a part of this task. */
    private void readAhead(List<BlockIndex.FileBlocks<Long>> pieces, InFlight requester, Sink sink)
        throws IOException {
      TaskContext task = TaskContext.get();
      byte[] packed = Serialization.pack(parser);
      requester.inOrder(
          pieces,
          some -> 0,
          some ->
              requester.request(
                  () -> {
                    List<List<InternalRow>> blocks = new ArrayList<>();
                    org.apache.spark.TaskContext$.MODULE$.setTaskContext(task);
                    try {
                      Function1<PartitionedFile, scala.collection.Iterator<InternalRow>> own;
                      // Unpacking registers accumulators with the task.
                      synchronized (task) {
                        own = Serialization.unpack(packed);
                      }
                      read(
                          some,
                          own,
                          rows -> {
                            blocks.add(new ArrayList<>());
                            rows.forEachRemaining(
                                row -> blocks.get(blocks.size() - 1).add(row.copy()));
                          });
                    } finally {
                      org.apache.spark.TaskContext$.MODULE$.unset();
                    }
                    return blocks;
                  }),
          blocks ->
              blocks.forEach(
                  rows -> {
                    rows.forEach(sink::accept);
                    sink.endBlock();
                  }));
    }

    private void read(
        BlockIndex.FileBlocks<Long> some,
        Function1<PartitionedFile, scala.collection.Iterator<InternalRow>> own,
        Consumer<Iterator<InternalRow>> eachBlock) {
      DataFile file = some.file().file();
      DataFile.checkUnchanged(List.of(file), configuration.value().value());
      TextFile text =
          watched == null
              ? null
              : new TextFile(file.path(), configuration.value().value(), "ISO-8859-1");
      watch(text, 0, SMALLEST);
      for (long block : some.blocks()) {
        long start = block * some.layout();
        long length = Math.min(some.layout(), file.length() - start);
        watch(text, start, start + length);
        eachBlock.accept(
            Scala.iterator(
                own.apply(
                    new PartitionedFile(
                        some.file().partition(),
                        SparkPath.fromPath(file.path()),
                        start,
                        length,
                        new String[0],
                        file.modified(),
                        file.length(),
                        scala.collection.immutable.Map$.MODULE$.empty()))));
      }
    }

    private void watch(@Nullable TextFile file, long start, long end) {
      if (file != null && watched != null) {
        watched.refuseQuotedBreaks(file, start, end);
      }
    }
  }
}
