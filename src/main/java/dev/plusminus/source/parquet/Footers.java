package dev.plusminus.source.parquet;

import static java.util.Objects.requireNonNull;

import dev.plusminus.source.BlockSource;
import dev.plusminus.source.DataFile;
import dev.plusminus.source.FileScan;
import dev.plusminus.source.NotByBlocks;
import dev.plusminus.source.RecentCache;
import dev.plusminus.spark.Jobs;
import dev.plusminus.spark.Serialization;
import dev.plusminus.storage.InFlight;
import dev.plusminus.storage.ReadMeter;
import dev.plusminus.storage.Reads;
import java.io.IOException;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.parquet.ParquetReadOptions;
import org.apache.parquet.schema.MessageType;
import org.apache.spark.TaskContext;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.util.SerializableConfiguration;
import org.jspecify.annotations.Nullable;

/** Reads the footers of a scan: once, in parallel on executors, and remembered for later runs. */
final class Footers {
  /** The driver describes a table in at most about this many figures, of 8 bytes each. */
  private static final int MOST_FIGURES = 7 << 20;

  /** Those that a zone has besides its signals. */
  private static final int FIGURES_A_ZONE = 3;

  private static final int LEAST_ZONES_A_FILE = 8;

  /** A file's length and time are part of the key, so a changed file is read again. */
  private static final RecentCache<Key, Footer> KNOWN =
      new RecentCache<>(
          64 << 20,
          footer ->
              600L
                  + footer.zones().bytes()
                  + 32L * (footer.rowGroups().size() + footer.values().size()));

  private Footers() {}

  /** A survey is slow to hash, so a token stands for it in the keys of its footers. */
  private static final RecentCache<Asked, Token> TOKENS =
      new RecentCache<>(8 << 20, token -> token.bytes);

  /** {@code settings} has those that decide which of a file's columns are read, and how. */
  private record Asked(Footer.Survey survey, Map<String, String> settings)
      implements Serializable {}

  /** Equal to itself alone. */
  private static final class Token {
    final long bytes;

    Token(long bytes) {
      this.bytes = bytes;
    }
  }

  private record Key(DataFile file, Token survey) {}

  private record Surveyed(List<Footer> footers, Reads reads, @Nullable String whyNot)
      implements Serializable {}

  static List<Footer> of(FileScan scan, BlockSource.Wanted wanted, Pruning pruning, Jobs jobs) {
    int figures = FIGURES_A_ZONE + new Watchlist(scan.required(), wanted).signalCount();
    int zones =
        Math.max(LEAST_ZONES_A_FILE, MOST_FIGURES / figures / Math.max(1, scan.files().size()));
    Footer.Survey survey =
        new Footer.Survey(
            scan.required(),
            scan.snapshot().map(FileScan.Snapshot::columns).orElse(null),
            wanted,
            pruning,
            Integer.highestOneBit(zones));
    Token asked =
        tokenOf(
            new Asked(
                survey,
                new HashMap<>(scan.configuration().getPropsWithPrefix("spark.sql.parquet."))));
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
    if (scan.snapshot().isEmpty() && !scan.table().isJustListed()) {
      // What is remembered is true of a file as it was listed, and a Dataset's listing can be old.
      scan.table()
          .checkUnchanged(
              Stream.concat(
                      found.keySet().stream(), unknown.stream().filter(ParquetFile::isRemembered))
                  .toList());
    }
    if (!unknown.isEmpty()) {
      Broadcast<SerializableConfiguration> shared = jobs.shared(scan.configuration());
      List<Surveyed> tasks =
          jobs.metadata(
              String.format(Locale.ROOT, "the footers of %,d files", unknown.size()),
              () ->
                  jobs.each(
                      Jobs.cut(unknown, jobs.taskCount()),
                      files -> survey(files, survey, shared.value().value())));
      Iterator<DataFile> files = unknown.iterator();
      for (Surveyed task : tasks) {
        jobs.budget().countReads(task.reads().bytes(), task.reads().requests());
        if (task.whyNot() != null) {
          throw new NotByBlocks(task.whyNot());
        }
        for (Footer footer : task.footers()) {
          DataFile file = files.next();
          found.put(file, footer);
          KNOWN.put(new Key(file, asked), footer);
        }
      }
    }
    return scan.files().stream().map(file -> requireNonNull(found.get(file.file()))).toList();
  }

  private static Token tokenOf(Asked asked) {
    Token known = TOKENS.get(asked);
    return known != null
        ? known
        : TOKENS.putIfAbsent(asked, new Token(Serialization.pack(asked).length));
  }

  private static Surveyed survey(
      List<DataFile> files, Footer.Survey survey, Configuration configuration) throws IOException {
    ParquetReadOptions options = ParquetFile.options(configuration);
    RequiredColumns columns = new RequiredColumns(survey.required(), configuration);
    ReadMeter meter = new ReadMeter();
    Watchlist watchlist = new Watchlist(survey.required(), survey.wanted());
    List<Footer> footers = new ArrayList<>();
    List<Reads> reads = new ArrayList<>();
    try (InFlight requester = new InFlight(files.get(0).path(), configuration)) {
      requester.inOrder(
          files,
          file -> 0,
          file -> {
            // Closing a reader empties its options' codecs, and a survey uses none.
            try (ParquetFile parquet =
                ParquetFile.open(file, configuration, options, survey.columns(), requester)) {
              return read(file, parquet, columns, survey, watchlist);
            }
          },
          one -> {
            footers.addAll(one.footers());
            reads.add(one.reads());
            TaskContext.get().killTaskIfInterrupted();
          });
    } catch (NotByBlocks e) {
      return new Surveyed(List.of(), Reads.NONE, e.reason());
    }
    return new Surveyed(
        footers, meter.orElse(reads.stream().reduce(Reads.NONE, Reads::plus)), null);
  }

  private static Surveyed read(
      DataFile file,
      ParquetFile parquet,
      RequiredColumns columns,
      Footer.Survey survey,
      Watchlist watchlist) {
    MessageType schema = parquet.reader().getFileMetaData().getSchema();
    if (survey.columns() != null) {
      columns.checkConverts(schema);
    }
    try {
      Footer footer = new FooterReader(parquet, columns.in(file, schema), survey, watchlist).read();
      return new Surveyed(List.of(footer), new Reads(parquet.bytes(), parquet.requests()), null);
    } catch (IOException | RuntimeException e) {
      throw parquet.unreadable(e);
    }
  }
}
