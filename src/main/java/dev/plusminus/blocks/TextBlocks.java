package dev.plusminus.blocks;

import dev.plusminus.frame.Zones;
import dev.plusminus.input.DataFile;
import dev.plusminus.input.Scala;
import dev.plusminus.scan.FileScan;
import dev.plusminus.scan.Jobs;
import dev.plusminus.storage.ReadMeter;
import dev.plusminus.storage.Reads;
import dev.plusminus.text.CsvDialect;
import dev.plusminus.text.StrictFileFormat;
import dev.plusminus.text.TextFile;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.paths.SparkPath;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.execution.datasources.FileFormat;
import org.apache.spark.sql.execution.datasources.HadoopFsRelation;
import org.apache.spark.sql.execution.datasources.PartitionedFile;
import org.apache.spark.sql.execution.datasources.csv.CSVFileFormat;
import org.apache.spark.sql.execution.datasources.json.JsonFileFormat;
import org.apache.spark.sql.sources.Filter;
import org.apache.spark.util.SerializableConfiguration;
import org.jspecify.annotations.Nullable;
import scala.Function1;

/**
 * Reads byte ranges of CSV or JSON Lines with the scan's own parser, as Spark reads its splits.
 *
 * <p>A range owns the records that start in it, so every record has the same chance whatever its
 * length. Counts then differ between blocks, which the ratio estimator allows for.
 */
public final class TextBlocks implements BlockFormat {
  private static final long serialVersionUID = 1;

  /** Below this a full scan takes a fraction of a second, and checks every cell on the way. */
  public static final long LEAST_WORTH_SAMPLING = 8_000_000;

  private static final long SMALLEST = 1 << 12;
  private static final long LARGEST = 1 << 15;
  private static final long WANTED_BLOCKS = 8192;

  private final Function1<PartitionedFile, scala.collection.Iterator<InternalRow>> parser;
  private final long blockBytes;
  private final Broadcast<SerializableConfiguration> configuration;

  /** For Spark's own CSV parser, which does not notice a quoted line break. */
  private final @Nullable CsvDialect watched;

  private TextBlocks(FileScan scan, Jobs jobs, long blockBytes) {
    HadoopFsRelation relation = scan.relation();
    this.blockBytes = blockBytes;
    this.parser =
        relation
            .fileFormat()
            .buildReaderWithPartitionValues(
                relation.sparkSession(),
                relation.dataSchema(),
                relation.partitionSchema(),
                scan.required(),
                Scala.<Filter>seq(List.of()),
                relation.options(),
                scan.configuration());
    this.configuration = jobs.broadcast(new SerializableConfiguration(scan.configuration()));
    this.watched =
        relation.fileFormat() instanceof CSVFileFormat
            ? new CsvDialect(
                ",", character(scan, "quote", '"'), character(scan, "escape", '\\'), '\0')
            : null;
  }

  private static char character(FileScan scan, String option, char otherwise) {
    return scan.option(option)
        .map(text -> text.isEmpty() ? '\0' : text.charAt(0))
        .orElse(otherwise);
  }

  /** Why this scan's files cannot be read in byte ranges; null if they can. */
  public static @Nullable String whyNot(FileScan scan) {
    FileFormat format = scan.relation().fileFormat();
    if (format instanceof StrictFileFormat strict) {
      if (strict.whyNotSplittable() != null) {
        return strict.whyNotSplittable();
      }
    } else if (format.getClass() != CSVFileFormat.class
        && format.getClass() != JsonFileFormat.class) {
      return "only Parquet, CSV and JSON Lines can be read in blocks";
    } else if (scan.option("multiLine").map(Boolean::parseBoolean).orElse(false)
        || scan.option("lineSep").isPresent()
        || scan.option("encoding")
            .or(() -> scan.option("charset"))
            .orElse("")
            .matches("(?i).*UTF-?(16|32).*")) {
      return "with these reader options a record's start cannot be found from the middle of a file";
    }
    boolean compressed =
        scan.files().stream()
            .anyMatch(file -> TextFile.looksCompressed(file.file().path().getName()));
    return compressed ? "compressed text cannot be read in parts" : null;
  }

  /** About how many bytes a row has. */
  public static double bytesPerRow(FileScan scan) {
    return new TextFile(scan.files().get(0).file().path(), scan.configuration(), "ISO-8859-1")
        .bytesPerLine();
  }

  public static BlockTable of(FileScan scan, Jobs jobs) {
    long blockBytes = Math.max(SMALLEST, Math.min(LARGEST, scan.bytes() / WANTED_BLOCKS));
    List<Zones> files = new ArrayList<>();
    for (DataFile.InPartition file : scan.files()) {
      Zones zones = new Zones(2);
      long whole = file.file().length() / blockBytes;
      long rest = file.file().length() % blockBytes;
      if (whole > 0) {
        zones.add(whole, whole * blockBytes, blockBytes, blockBytes, Double.NaN, Double.NaN);
      }
      if (rest > 0) {
        zones.add(1, rest, rest, rest, Double.NaN, Double.NaN);
      }
      files.add(zones);
    }
    return new BlockTable(
        scan,
        jobs,
        new TextBlocks(scan, jobs, blockBytes),
        files,
        Collections.nCopies(files.size(), List.of()),
        "byte ranges",
        zones -> Costs.MOST);
  }

  @Override
  public Reads read(List<Work> files, Sink sink) {
    ReadMeter meter = new ReadMeter();
    long requests = 0;
    for (Work work : files) {
      DataFile file = work.file().file();
      file.checkUnchanged(configuration.value().value());
      TextFile text =
          watched == null
              ? null
              : new TextFile(file.path(), configuration.value().value(), "ISO-8859-1");
      watch(text, 0, SMALLEST);
      for (long block : work.blocks()) {
        long start = block * blockBytes;
        long length = Math.min(blockBytes, file.length() - start);
        watch(text, start, start + length);
        PartitionedFile range =
            new PartitionedFile(
                work.file().partition(),
                SparkPath.fromPath(file.path()),
                start,
                length,
                new String[0],
                file.modified(),
                file.length(),
                scala.collection.immutable.Map$.MODULE$.empty());
        Scala.iterator(parser.apply(range)).forEachRemaining(sink::accept);
        sink.endBlock();
      }
      // The check of length and time, the encoding, the header, and each range.
      requests += 3 + work.blocks().length;
    }
    return meter.orElse(new Reads(meter.read().bytes(), requests));
  }

  private void watch(@Nullable TextFile file, long start, long end) {
    if (file != null && watched != null) {
      watched.refuseQuotedBreaks(file, start, end);
    }
  }
}
