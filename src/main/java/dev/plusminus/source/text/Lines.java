package dev.plusminus.source.text;

import dev.plusminus.result.BadInputException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The lines of a byte range. A range owns the lines that start in it, so ranges that tile a file
 * own each line exactly once, whatever its length. A line ends at LF, CR or CRLF.
 */
final class Lines implements AutoCloseable {
  /** The longest line, or quoted record, in bytes. */
  static final int LONGEST = 32_000_000;

  private static final int LEAST_READ = 1024;
  private static final int MOST_READ = 1 << 16;

  private final TextFile file;
  private final InputStream in;
  private final @Nullable Charset charset;
  private final long end;
  private byte[] buffer = new byte[4 * LEAST_READ];
  private int from;
  private int to;

  /** The offset in the file of {@code buffer[from]}. */
  private long position;

  private long lineStart;

  /** Lines so far; negative when the range does not begin the file. */
  private long number;

  private boolean sawLegacyLine;

  Lines(
      TextFile file,
      InputStream in,
      @Nullable Charset charset,
      long position,
      long end,
      boolean skipFirst) {
    this.file = file;
    this.in = in;
    this.charset = charset;
    this.position = position;
    this.end = end;
    if (skipFirst) {
      number = Long.MIN_VALUE;
      // The rest of a line that an earlier range owns. A range with no line break in it owns none.
      while (this.position < end && (from < to || fill()) && !isBreak(buffer[from])) {
        advance(1);
      }
      if (from < to) {
        passBreak();
      }
    }
  }

  /** The next line of the range, or null. */
  @Nullable String next() {
    return position < end ? nextBeyond() : null;
  }

  /** The next line of the file, or null. */
  @Nullable String nextBeyond() {
    if (from == to && !fill()) {
      return null;
    }
    lineStart = position;
    number++;
    int length = 0;
    while ((from + length < to || fill()) && !isBreak(buffer[from + length])) {
      length++;
    }
    String line = decode(length);
    advance(length);
    if (from < to) {
      passBreak();
    }
    return line;
  }

  private static boolean isBreak(byte value) {
    return value == '\n' || value == '\r';
  }

  private void passBreak() {
    boolean carriageReturn = buffer[from] == '\r';
    advance(1);
    if (carriageReturn && (from < to || fill()) && buffer[from] == '\n') {
      advance(1);
    }
  }

  private void advance(int bytes) {
    from += bytes;
    position += bytes;
  }

  private boolean fill() {
    int held = to - from;
    if (held > LONGEST) {
      throw new BadInputException(
          "%s is longer than %,d bytes, the limit for a line.", where(), LONGEST);
    }
    // The last line of a range runs past its end, and a little more saves asking again.
    long left = Math.min(MOST_READ, end - position - held) + LEAST_READ / 2;
    int wanted = (int) Math.min(MOST_READ, Math.max(Math.max(LEAST_READ, held), left));
    byte[] target = held + wanted > buffer.length ? new byte[2 * held + wanted] : buffer;
    if (from > 0 || target != buffer) {
      System.arraycopy(buffer, from, target, 0, held);
    }
    buffer = target;
    from = 0;
    try {
      to = held + Math.max(0, in.read(buffer, held, wanted));
    } catch (IOException e) {
      throw file.unreadable(e);
    }
    return to > held;
  }

  private String decode(int length) {
    Charset first = Objects.requireNonNullElse(charset, StandardCharsets.UTF_8);
    String line = new String(buffer, from, length, first);
    if (line.indexOf('\uFFFD') < 0) {
      return line;
    }
    try {
      return first.newDecoder().decode(ByteBuffer.wrap(buffer, from, length)).toString();
    } catch (CharacterCodingException e) {
      if (charset != null) {
        throw file.unreadable(e);
      }
      if (!sawLegacyLine) {
        file.noteLegacyLine();
      }
      sawLegacyLine = true;
      return new String(buffer, from, length, TextFile.WINDOWS_1252);
    }
  }

  /** Passes some lines that are not blank. What follows is not read, so it may be of any length. */
  boolean hasAfter(int count) {
    for (int passed = 0; passed < count; ) {
      String line = next();
      if (line == null) {
        return false;
      }
      passed += line.isBlank() ? 0 : 1;
    }
    while ((from < to || fill()) && isBreak(buffer[from])) {
      advance(1);
    }
    return from < to;
  }

  /** The rest of the file, which stays unread; null if that is more than so many bytes. */
  @Nullable String peekRest(int mostBytes) {
    while (to - from <= mostBytes) {
      if (!fill()) {
        return decode(to - from);
      }
    }
    return null;
  }

  /** The offset of the next line. */
  long position() {
    return position;
  }

  boolean sawLegacyLine() {
    return sawLegacyLine;
  }

  /** The file and the place of the latest line in it. */
  String where() {
    return number > 0 ? file + ", line " + number : file + ", the line at byte " + lineStart;
  }

  @Override
  public void close() {
    try {
      in.close();
    } catch (IOException e) {
      throw file.unreadable(e);
    }
  }
}
