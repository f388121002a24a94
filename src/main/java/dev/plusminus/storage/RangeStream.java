package dev.plusminus.storage;

import java.io.IOException;
import org.apache.hadoop.fs.FSInputStream;

/**
 * An object, read by one counted request for each range. A read gets just the bytes that it asks
 * for, until small reads have gone on for long enough to be a scan: then each request doubles.
 */
final class RangeStream extends FSInputStream {
  /** Numbers and Parquet's indexes are read a few bytes at a time. */
  private static final int TINY = 64;

  private static final int FOR_TINY = 1 << 13;
  private static final int SMALL = 1 << 16;
  private static final int MOST_AHEAD = 8 << 20;

  /** Fills a part of a buffer in one request. */
  interface Ranges {
    void readFully(long position, byte[] buffer, int offset, int count) throws IOException;
  }

  private final Ranges object;
  private final long length;
  private byte[] held = new byte[0];
  private long heldFrom;
  private long position;
  private long runFrom;
  private long fetchedTo;

  RangeStream(Ranges object, long length) {
    this.object = object;
    this.length = length;
  }

  @Override
  public int read(byte[] buffer, int offset, int wanted) throws IOException {
    int count = (int) Math.min(wanted, length - position);
    if (count <= 0) {
      return wanted == 0 ? 0 : -1;
    }
    if (position < heldFrom || position >= heldFrom + held.length) {
      runFrom = position == fetchedTo ? runFrom : position;
      long run = position - runFrom;
      long ahead =
          count > SMALL
              ? 0
              : run >= SMALL ? Math.min(run, MOST_AHEAD) : count < TINY ? FOR_TINY : 0;
      if (ahead <= count) {
        fetch(buffer, offset, count);
        position += count;
        return count;
      }
      byte[] range = new byte[(int) Math.min(ahead, length - position)];
      fetch(range, 0, range.length);
      held = range;
      heldFrom = position;
    }
    count = (int) Math.min(count, heldFrom + held.length - position);
    System.arraycopy(held, (int) (position - heldFrom), buffer, offset, count);
    position += count;
    return count;
  }

  private void fetch(byte[] buffer, int offset, int count) throws IOException {
    ReadMeter.count(new Reads(count, 1));
    object.readFully(position, buffer, offset, count);

    fetchedTo = position + count;
  }

  @Override
  public int read() throws IOException {
    byte[] one = new byte[1];
    return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
  }

  @Override
  public int available() {
    return (int) Math.max(0, Math.min(Integer.MAX_VALUE, length - position));
  }

  @Override
  public void seek(long target) {
    position = target;
  }

  @Override
  public long getPos() {
    return position;
  }

  @Override
  public boolean seekToNewSource(long target) {
    return false;
  }
}
