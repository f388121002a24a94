package dev.plusminus.source.text;

import dev.plusminus.result.BadInputException;
import dev.plusminus.source.DataFile;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Reader;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.CodingErrorAction;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.apache.commons.io.ByteOrderMark;
import org.apache.commons.io.input.BOMInputStream;
import org.apache.commons.io.input.ReaderInputStream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.LocalFileSystem;
import org.apache.hadoop.fs.Path;
import org.jspecify.annotations.Nullable;

/** One text file, with the compression and encoding that its first bytes show. */
public final class TextFile {
  static final Charset WINDOWS_1252 = Charset.forName("windows-1252");
  private static final int PEEK = 512;
  private static final int SURVEYED = 1 << 18;

  private static final List<ByteOrderMark> MARKS =
      List.of(
          ByteOrderMark.UTF_32LE,
          ByteOrderMark.UTF_32BE,
          ByteOrderMark.UTF_8,
          ByteOrderMark.UTF_16LE,
          ByteOrderMark.UTF_16BE);

  private final Path path;
  private final FileSystem files;
  private Runnable onLegacyLine = () -> {};
  private final @Nullable Compression compression;
  private final int markLength;

  /**
   * Null when nothing names the encoding: each line is then UTF-8 if it can be, or else
   * Windows-1252.
   */
  private final @Nullable Charset charset;

  @SuppressWarnings("deprecation") // The builders are missing from the commons-io of older Spark.
  public TextFile(Path path, Configuration configuration, @Nullable String encoding) {
    this.path = path;
    try {
      files = path.getFileSystem(configuration);
      byte[] head;
      try (InputStream raw = openRaw()) {
        head = raw.readNBytes(PEEK);
      }
      compression = Compression.of(path, head, configuration);
      if (isCompressed()) {
        try (InputStream plain = decompress(openRaw())) {
          head = plain.readNBytes(PEEK);
        }
      }
      ByteOrderMark mark =
          new BOMInputStream(new ByteArrayInputStream(head), MARKS.toArray(ByteOrderMark[]::new))
              .getBOM();
      markLength = mark == null ? 0 : mark.length();
      charset =
          mark != null
              ? Charset.forName(mark.getCharsetName())
              : encoding != null ? Charset.forName(encoding) : unmarked(head);
    } catch (IOException e) {
      throw unreadable(e);
    }
  }

  public static boolean looksCompressed(String name) {
    return Compression.isSuggestedBy(name);
  }

  /** Text that is mostly ASCII has a zero in every other byte when it is saved as UTF-16. */
  private @Nullable Charset unmarked(byte[] head) {
    int[] zeros = new int[2];
    int controls = 0;
    for (int i = 0; i < head.length; i++) {
      zeros[i % 2] += head[i] == 0 ? 1 : 0;
      controls += head[i] > 0 && head[i] < '\t' ? 1 : 0;
    }
    if (zeros[0] + zeros[1] == 0) {
      return null;
    }
    if (Math.max(zeros[0], zeros[1]) > head.length / 4
        && Math.min(zeros[0], zeros[1]) <= head.length / 32) {
      return zeros[0] > zeros[1] ? StandardCharsets.UTF_16BE : StandardCharsets.UTF_16LE;
    }
    // Stray zeros come alone. Binary files have other small bytes too.
    if (controls < 2) {
      return null;
    }
    throw new BadInputException(
        "%s is not text. Save a spreadsheet as CSV, or name the file's format with --format.",
        this);
  }

  private FSDataInputStream openRaw() throws IOException {
    // Hadoop cannot form the name of a checksum file from a name with a colon.
    boolean unchecked = files instanceof LocalFileSystem && path.getName().contains(":");
    return (unchecked ? ((LocalFileSystem) files).getRaw() : files).open(path, 4096);
  }

  private InputStream decompress(InputStream raw) throws IOException {
    return compression == null ? raw : compression.unpacking().open(raw);
  }

  /** Has a listener called for each line that is read as Windows-1252 by guess. */
  TextFile onLegacyLine(Runnable listener) {
    onLegacyLine = listener;
    return this;
  }

  void noteLegacyLine() {
    onLegacyLine.run();
  }

  /** About how many bytes a line has, going by the first ones. */
  public double bytesPerLine() {
    try (Lines lines = lines(0, 1 << 15)) {
      int count = 0;
      while (lines.next() != null) {
        count++;
      }
      return Math.max(1, (double) lines.position() / Math.max(1, count));
    }
  }

  boolean isCompressed() {
    return compression != null;
  }

  private boolean isWide() {
    return charset != null && charset.name().matches("(?i).*UTF-(16|32).*");
  }

  /** Whether a line can be found from any byte offset. */
  public boolean isSeekable() {
    return !isCompressed() && !isWide();
  }

  /** The lines that start at or after {@code start} and before {@code end}. */
  @SuppressWarnings("deprecation") // As above.
  Lines lines(long start, long end) {
    try {
      FSDataInputStream raw = openRaw();
      if (start > 0) {
        raw.seek(Math.max(markLength, start - 1));
        return new Lines(this, raw, charset, raw.getPos(), end, start > markLength);
      }
      InputStream plain = decompress(raw);
      plain.skipNBytes(markLength);
      if (charset != null && isWide()) {
        Reader reader = new InputStreamReader(plain, charset.newDecoder());
        return new Lines(
            this,
            new ReaderInputStream(reader, StandardCharsets.UTF_8),
            StandardCharsets.UTF_8,
            0,
            end,
            false);
      }
      return new Lines(this, plain, charset, markLength, end, false);
    } catch (IOException e) {
      throw unreadable(e);
    }
  }

  /** All of the file as characters, for JSON that is not one record a line. */
  Reader reader(Charset fallback, CodingErrorAction onBadBytes) {
    try {
      InputStream plain = decompress(openRaw());
      plain.skipNBytes(markLength);
      return new InputStreamReader(
          plain,
          Objects.requireNonNullElse(charset, fallback).newDecoder().onMalformedInput(onBadBytes));
    } catch (IOException e) {
      throw unreadable(e);
    }
  }

  /** Whether nothing names the encoding, and the first bytes are not UTF-8. */
  boolean beginsAsLegacy() {
    if (charset != null) {
      return false;
    }
    try (InputStream plain = decompress(openRaw())) {
      byte[] head = plain.readNBytes(SURVEYED);
      return StandardCharsets.UTF_8
          .newDecoder()
          .decode(ByteBuffer.wrap(head), java.nio.CharBuffer.allocate(head.length), false)
          .isError();
    } catch (IOException e) {
      throw unreadable(e);
    }
  }

  /** Whether there is more text after {@code count} − 1 lines that are not blank. */
  public boolean hasLines(int count) {
    try (Lines lines = lines(0, Long.MAX_VALUE)) {
      return lines.hasAfter(count - 1);
    }
  }

  /** Whether the text begins as an object, or an array of objects, does. */
  public boolean looksLikeJson() {
    try (Reader reader = reader(StandardCharsets.UTF_8, CodingErrorAction.REPLACE)) {
      char[] head = new char[PEEK];
      return new String(head, 0, Math.max(0, reader.read(head))).matches("(?s)\\s*(\\[\\s*)?\\{.*");
    } catch (IOException e) {
      return false;
    }
  }

  /** Notes the encoding and compression, given whether some line was not UTF-8. */
  void describe(Map<String, String> detected, boolean sawLegacyLine) {
    detected.put(
        "encoding",
        (charset != null ? charset : sawLegacyLine ? WINDOWS_1252 : StandardCharsets.UTF_8).name());
    if (compression != null) {
      detected.put("compression", compression.name());
    }
  }

  BadInputException unreadable(IOException cause) {
    if (cause instanceof CharacterCodingException) {
      return new BadInputException(
          "%s has bytes that its encoding does not allow. Name the right one with --option"
              + " encoding=NAME.",
          this);
    }
    return new BadInputException(
        "%s cannot be read to its end: %s",
        this, Objects.requireNonNullElse(cause.getMessage(), "it is cut short"));
  }

  @Override
  public String toString() {
    return DataFile.nameOf(path);
  }
}
