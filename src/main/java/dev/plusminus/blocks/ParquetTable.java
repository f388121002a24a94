package dev.plusminus.blocks;

import static java.util.Objects.requireNonNull;

import dev.plusminus.input.DataFile;
import dev.plusminus.input.ParquetFile;
import dev.plusminus.input.ParquetSchema;
import dev.plusminus.input.Recent;
import dev.plusminus.input.RequiredColumns;
import dev.plusminus.scan.FileScan;
import dev.plusminus.scan.Jobs;
import dev.plusminus.stats.Interval;
import dev.plusminus.storage.ReadMeter;
import dev.plusminus.storage.Reads;
import java.io.IOException;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.apache.hadoop.conf.Configuration;
import org.apache.parquet.ParquetReadOptions;
import org.apache.spark.TaskContext;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.execution.datasources.parquet.ParquetOptions;
import org.apache.spark.sql.execution.datasources.parquet.ParquetUtils;
import org.apache.spark.sql.internal.SQLConf;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.util.SerializableConfiguration;
import org.jspecify.annotations.Nullable;

/**
 * The footers of a Parquet scan: read once, in parallel on executors, and remembered for later
 * runs.
 */
public final class ParquetTable {
  /** The driver describes a table in at most about this many zones, of 32 bytes each. */
  private static final int MOST_ZONES = 1 << 20;

  private static final int LEAST_ZONES_A_FILE = 8;

  /** A file's length and time are part of the key, so a changed file is read again. */
  private static final Recent<Key, Footer> KNOWN =
      new Recent<>(
          64 << 20, footer -> 600L + 32L * (footer.zones().count() + footer.rowGroups().size()));

  private final FileScan scan;
  private final Jobs jobs;
  private final Footer.Survey survey;
  private @Nullable Broadcast<SerializableConfiguration> configuration;
  private @Nullable List<Footer> footers;

  private record Key(DataFile file, String survey) {}

  private record Surveyed(List<Footer> footers, Reads reads) implements Serializable {}

  /**
   * Reads nothing yet.
   *
   * @param measure the path of the one column that the measure is computed from; or empty
   * @param pages whether blocks may be drawn
   * @param ranges whether they may be drawn from strata
   */
  public ParquetTable(
      FileScan scan, Jobs jobs, List<String> measure, boolean pages, boolean ranges) {
    this.scan = scan;
    this.jobs = jobs;
    int zones = Math.max(LEAST_ZONES_A_FILE, MOST_ZONES / Math.max(1, scan.files().size()));
    this.survey =
        new Footer.Survey(
            scan.required(),
            scan.settings().caseSensitiveAnalysis(),
            measure,
            pages,
            ranges,
            Integer.highestOneBit(zones));
  }

  /** Whether the footers can be read as Spark would read them. */
  public static boolean canSurvey(FileScan scan) {
    return scan.isParquet()
        && !scan.skipsBadFiles()
        && scan.configuration().get("parquet.crypto.factory.class") == null;
  }

  /** Why this scan's pages cannot be read apart; null if they can. */
  public @Nullable String whyNotBlocks() {
    SQLConf settings = scan.settings();
    if (!PageReader.isAvailable()) {
      return "this Spark version lacks the hook for reading single Parquet pages";
    }
    if (scan.required().isEmpty()) {
      return "the query reads no data column";
    }
    if (!ParquetUtils.isBatchReadSupportedForSchema(settings, scan.required())
        || settings.isParquetINT96TimestampConversion()
        || scan.required().existsRecursively(type -> isVariant(type))) {
      return "these columns or session settings need Spark's own Parquet scan";
    }
    return null;
  }

  /** Spark may have rewritten a variant as a struct of the parts that the query takes from it. */
  private static boolean isVariant(DataType type) {
    return type.typeName().equals("variant")
        || (type instanceof StructType parts
            && Arrays.stream(parts.fields())
                .anyMatch(part -> part.metadata().contains("__VARIANT_METADATA_KEY")));
  }

  private Broadcast<SerializableConfiguration> configuration() {
    if (configuration == null) {
      ParquetSchema.configure(scan.configuration(), scan.settings());
      configuration = jobs.broadcast(new SerializableConfiguration(scan.configuration()));
    }
    return configuration;
  }

  private List<Footer> footers() {
    if (footers != null) {
      return footers;
    }
    String asked = (survey + survey.required().json()).intern();
    Map<DataFile, Footer> found = new HashMap<>();
    List<DataFile> unknown = new ArrayList<>();
    for (DataFile.InPartition file : scan.files()) {
      Footer known = KNOWN.get(new Key(file.file(), asked));
      if (known == null) {
        unknown.add(file.file());
      } else {
        found.put(file.file(), known);
      }
    }
    if (!unknown.isEmpty()) {
      Broadcast<SerializableConfiguration> shared = configuration();
      Footer.Survey wanted = survey;
      List<Surveyed> tasks =
          jobs.metadata(
              String.format(Locale.ROOT, "the footers of %,d files", unknown.size()),
              () ->
                  jobs.each(
                      Jobs.cut(unknown, jobs.taskCount()),
                      files -> survey(files, wanted, shared.value().value())));
      Iterator<DataFile> files = unknown.iterator();
      for (Surveyed task : tasks) {
        jobs.budget().countReads(task.reads().bytes(), task.reads().requests());
        for (Footer footer : task.footers()) {
          DataFile file = files.next();
          found.put(file, footer);
          KNOWN.put(new Key(file, asked), footer);
        }
      }
    }
    footers = scan.files().stream().map(file -> requireNonNull(found.get(file.file()))).toList();
    return footers;
  }

  private static Surveyed survey(
      List<DataFile> files, Footer.Survey survey, Configuration configuration) {
    ParquetReadOptions options = ParquetFile.options(configuration);
    RequiredColumns columns = new RequiredColumns(survey.required(), configuration);
    ReadMeter meter = new ReadMeter();
    List<Footer> footers = new ArrayList<>();
    Reads reads = Reads.NONE;
    for (DataFile file : files) {
      try (ParquetFile parquet = ParquetFile.open(file, configuration, options)) {
        try {
          footers.add(
              Footer.read(
                  parquet,
                  columns.in(file, parquet.reader().getFileMetaData().getSchema()),
                  survey));
        } catch (IOException | RuntimeException e) {
          throw parquet.unreadable(e);
        }
        reads = reads.plus(new Reads(parquet.bytes(), parquet.requests()));
      }
      TaskContext.get().killTaskIfInterrupted();
    }
    return new Surveyed(footers, meter.orElse(reads));
  }

  /** The size of the columns that the query reads. */
  public long columnBytes() {
    return footers().stream().mapToLong(Footer::columnBytes).sum();
  }

  public boolean hasRows(int file) {
    return !footers().get(file).rowGroups().isEmpty();
  }

  /** The blocks for which that column has no statistics. */
  public long blindBlocks() {
    return footers().stream().mapToLong(Footer::blindBlocks).sum();
  }

  /** That column's least and greatest values, if every footer gives them. */
  public Optional<Interval> bounds() {
    double low = footers().stream().mapToDouble(Footer::low).min().orElse(Double.NaN);
    double high = footers().stream().mapToDouble(Footer::high).max().orElse(Double.NaN);
    return !survey.measure().isEmpty() && Double.isFinite(high - low)
        ? Optional.of(new Interval(low, Math.max(high, low + Math.max(Math.ulp(low), 1e-100))))
        : Optional.empty();
  }

  public BlockTable blocks() {
    ParquetOptions options = new ParquetOptions(scan.relation().options(), scan.settings());
    ParquetBlocks format =
        new ParquetBlocks(
            scan.required(),
            scan.relation().partitionSchema(),
            String.valueOf(options.datetimeRebaseModeInRead()),
            String.valueOf(options.int96RebaseModeInRead()),
            configuration());
    List<List<RowGroup>> rowGroups = footers().stream().map(Footer::rowGroups).toList();
    boolean paged = rowGroups.stream().flatMap(List::stream).anyMatch(group -> group.lead() >= 0);
    long columnBytes = columnBytes();
    return new BlockTable(
        scan,
        jobs,
        format,
        footers().stream().map(Footer::zones).toList(),
        rowGroups,
        (paged ? "Parquet pages" : "Parquet row groups")
            + (footers().stream().anyMatch(Footer::cannotSkip)
                ? " (row groups with delta encodings are whole, since this Spark misreads parts of"
                    + " them)"
                : ""),
        zones -> Costs.parquet(zones, columnBytes, scan.files().size(), scan.steps().isEmpty()));
  }
}
