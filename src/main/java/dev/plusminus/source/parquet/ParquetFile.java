package dev.plusminus.source.parquet;

import static java.util.Objects.requireNonNull;

import dev.plusminus.result.BadInputException;
import dev.plusminus.source.DataFile;
import dev.plusminus.source.NotByBlocks;
import dev.plusminus.source.RecentCache;
import dev.plusminus.source.StoredColumn;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.List;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.parquet.HadoopReadOptions;
import org.apache.parquet.ParquetReadOptions;
import org.apache.parquet.hadoop.ParquetFileReader;
import org.apache.parquet.hadoop.metadata.ColumnChunkMetaData;
import org.apache.parquet.internal.hadoop.metadata.IndexReference;
import org.apache.parquet.io.InputFile;
import org.apache.parquet.io.SeekableInputStream;
import org.jspecify.annotations.Nullable;

/**
 * An open Parquet file. Each JVM keeps the footers and offset indexes that it has read, for the
 * file's later stages.
 */
public final class ParquetFile implements AutoCloseable {
  /** A footer ends with its length and a magic number. */
  private static final int TRAILER = 8;

  private static final int FIRST_READ = 2048;
  private static final RecentCache<DataFile, byte[]> TAILS =
      new RecentCache<>(32 << 20, tail -> 400L + tail.length);

  private static final RecentCache<Place, byte[]> OFFSETS =
      new RecentCache<>(32 << 20, index -> 150L + index.length);

  private record Place(DataFile file, long offset) {}

  private final DataFile file;
  private final CountedStream stream;
  private @Nullable ParquetFileReader reader;

  /** The length that the reader is told. A footer with other names lies past the file's own end. */
  private long length;

  private ParquetFile(DataFile file, CountedStream stream) {
    this.file = file;
    this.stream = stream;
    this.length = file.length();
  }

  /** Options are slow to build, so a task builds them once for all its files. */
  public static ParquetReadOptions options(Configuration configuration) {
    return HadoopReadOptions.builder(configuration).build();
  }

  /** Opens a file, which must still be as it was listed. */
  public static ParquetFile open(
      DataFile file, Configuration configuration, ParquetReadOptions options) {
    return open(file, configuration, options, true, null);
  }

  /** The same, with a table format's names for its columns unless those are null. */
  static ParquetFile open(
      DataFile file,
      Configuration configuration,
      ParquetReadOptions options,
      @Nullable List<StoredColumn> columns) {
    return open(file, configuration, options, true, columns);
  }

  /** Opens a file without asking whether it has changed. */
  static ParquetFile openAsListed(
      DataFile file, Configuration configuration, ParquetReadOptions options) {
    return open(file, configuration, options, false, null);
  }

  private static ParquetFile open(
      DataFile file,
      Configuration configuration,
      ParquetReadOptions options,
      boolean check,
      @Nullable List<StoredColumn> columns) {
    ParquetFile opened;
    try {
      FileSystem files = file.path().getFileSystem(configuration);
      if (check) {
        file.checkUnchanged(files);
      }
      opened = new ParquetFile(file, new CountedStream(files.open(file.path(), 4096)));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    try {
      byte[] tail = opened.holdFooter();
      byte[] renamed = columns == null ? null : FooterRenaming.of(tail, columns);
      if (renamed != null) {
        opened.stream.hold(file.length(), renamed);
        opened.length += renamed.length;
      }
      opened.reader = new ParquetFileReader(opened.asInputFile(), options);
      return opened;
    } catch (IOException | RuntimeException e) {
      opened.close();
      throw opened.unreadable(e);
    }
  }

  private byte[] holdFooter() throws IOException {
    byte[] tail = TAILS.get(file);
    if (tail == null) {
      tail = holdLast(Math.min(file.length(), FIRST_READ));
      if (tail.length < TRAILER
          || !new String(tail, tail.length - 4, 4, StandardCharsets.ISO_8859_1)
              .matches("PAR[1E]")) {
        throw new BadInputException(
            "%s is truncated, or is not a Parquet file: it does not end as one does.", file);
      }
      long footer =
          TRAILER
              + (long)
                  ByteBuffer.wrap(tail)
                      .order(ByteOrder.LITTLE_ENDIAN)
                      .getInt(tail.length - TRAILER);
      if (footer > tail.length && footer <= Math.min(file.length(), Integer.MAX_VALUE)) {
        tail = holdLast(footer);
      }
      TAILS.put(file, tail);
    }
    stream.hold(file.length() - tail.length, tail);
    return tail;
  }

  private byte[] holdLast(long length) throws IOException {
    byte[] tail = stream.fetch(file.length() - length, (int) length);
    stream.hold(file.length() - length, tail);
    return tail;
  }

  /** Fetches a page index in one request, before the reader takes it a byte at a time. */
  public void hold(@Nullable IndexReference index) throws IOException {
    if (index != null) {
      stream.hold(index.getOffset(), stream.fetch(index.getOffset(), index.getLength()));
    }
  }

  /** The same for a column's offset index, which every later stage needs again. */
  void holdOffsets(ColumnChunkMetaData column) throws IOException {
    IndexReference index = column.getOffsetIndexReference();
    if (index != null) {
      Place place = new Place(file, index.getOffset());
      byte[] bytes = OFFSETS.get(place);
      if (bytes == null) {
        bytes = stream.fetch(index.getOffset(), index.getLength());
        OFFSETS.put(place, bytes);
      }
      stream.hold(index.getOffset(), bytes);
    }
  }

  private InputFile asInputFile() {
    return new InputFile() {
      @Override
      public long getLength() {
        return length;
      }

      @Override
      public SeekableInputStream newStream() {
        return stream;
      }

      @Override
      public String toString() {
        return file.toString();
      }
    };
  }

  public ParquetFileReader reader() {
    return requireNonNull(reader);
  }

  public long bytes() {
    return stream.bytes();
  }

  /** The check of length and time, and each read from a new position. */
  public long requests() {
    return 1 + stream.requests();
  }

  /** The error for a file that failed to read. A failure of the network is not the file's fault. */
  public RuntimeException unreadable(Exception cause) {
    if (cause instanceof BadInputException || cause instanceof NotByBlocks) {
      return (RuntimeException) cause;
    }
    return ParquetFaults.isOfNetwork(cause)
        ? new IllegalStateException(cause)
        : new BadInputException("%s", ParquetFaults.rejected(file.toString(), cause));
  }

  @Override
  public void close() {
    try (stream) {
      if (reader != null) {
        reader.close();
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
