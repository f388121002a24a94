package dev.plusminus.source.parquet;

import dev.plusminus.source.DataFile;
import dev.plusminus.storage.InFlight;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.FileSystem;
import org.apache.parquet.io.SeekableInputStream;
import org.jspecify.annotations.Nullable;

/**
 * A file's bytes for the Parquet reader, counted. Hadoop's own statistics miss vectored reads.
 *
 * <p>The reader takes footers and indexes a byte at a time, so those ranges are held in memory
 * first.
 */
final class CountedStream extends SeekableInputStream {
  /** Whether each kind of file system serves vectored reads, as its first stream showed. */
  private static final Map<Class<?>, Boolean> VECTORED = new ConcurrentHashMap<>();

  private final DataFile file;
  private final FileSystem files;
  private final InFlight requester;
  private @Nullable FSDataInputStream in;
  private final TreeMap<Long, byte[]> held = new TreeMap<>();
  private byte[] window = new byte[0];
  private long windowStart;
  private long position;

  /** Where the latest read ended. A read from anywhere else is a new request. */
  private long streamAt = -1;

  private long bytes;
  private long requests;

  CountedStream(DataFile file, FileSystem files, InFlight requester) {
    this.file = file;
    this.files = files;
    this.requester = requester;
  }

  /** Whether all of a range is held. */
  boolean holds(Range range) {
    Map.Entry<Long, byte[]> near = held.floorEntry(range.from());
    return near != null && range.to() <= near.getKey() + near.getValue().length;
  }

  /** Fetches ranges that do not overlap, many at once, and holds them. */
  void holdAll(List<Range> ranges) throws IOException {
    List<byte[]> fetched =
        ranges.size() > 1 && VECTORED.getOrDefault(files.getClass(), false)
            ? fetchTogether(ranges)
            : fetchApart(ranges);
    for (int i = 0; i < ranges.size(); i++) {
      hold(ranges.get(i).from(), fetched.get(i));
      bytes += fetched.get(i).length;
      requests++;
    }
  }

  private List<byte[]> fetchTogether(List<Range> ranges) throws IOException {
    return requester.request(
        () -> {
          try (FSDataInputStream own = open()) {
            return VectoredReads.read(own, ranges);
          }
        });
  }

  /** Each range has a stream of its own, since a plain one serves a request at a time. */
  private List<byte[]> fetchApart(List<Range> ranges) throws IOException {
    return requester.all(
        ranges,
        range -> {
          try (FSDataInputStream own = open()) {
            byte[] content = new byte[range.length()];
            own.readFully(range.from(), content);
            return content;
          }
        });
  }

  private FSDataInputStream open() throws IOException {
    FSDataInputStream opened = file.open(files);
    VECTORED.putIfAbsent(files.getClass(), VectoredReads.areServedBy(opened));
    return opened;
  }

  /** Serves later reads of a range from these bytes. */
  void hold(long offset, byte[] range) {
    // A part of a range that is held would hide the rest of that.
    if (!holds(new Range(offset, offset + range.length))) {
      held.subMap(offset, offset + range.length)
          .entrySet()
          .removeIf(part -> part.getKey() + part.getValue().length <= offset + range.length);
      held.put(offset, range);
    }
  }

  byte[] fetch(long offset, int length) throws IOException {
    byte[] range = new byte[length];
    seek(offset);
    readFully(range);
    return range;
  }

  private boolean isHeld() {
    if (position >= windowStart && position < windowStart + window.length) {
      return true;
    }
    Map.Entry<Long, byte[]> near = held.floorEntry(position);
    if (near == null || position >= near.getKey() + near.getValue().length) {
      return false;
    }
    windowStart = near.getKey();
    window = near.getValue();
    return true;
  }

  @Override
  public int read() throws IOException {
    return (isHeld() ? window[(int) (position++ - windowStart)] : fetch(position, 1)[0]) & 0xff;
  }

  @Override
  public int read(byte[] buffer, int offset, int length) throws IOException {
    int count;
    if (length == 1 && isHeld()) {
      buffer[offset] = window[(int) (position - windowStart)];
      count = 1;
    } else if (isHeld()) {
      count = (int) Math.min(length, windowStart + window.length - position);
      System.arraycopy(window, (int) (position - windowStart), buffer, offset, count);
    } else {
      requests += position == streamAt ? 0 : 1;
      Long nextHeld = held.higherKey(position);
      count = nextHeld == null ? length : (int) Math.min(length, nextHeld - position);
      int wanted = count;
      requester.request(
          () -> {
            FSDataInputStream open = in == null ? open() : in;
            in = open;
            open.seek(position);
            open.readFully(buffer, offset, wanted);
            streamAt = position + wanted;
            if (requester.isRemote()) {
              // A stream that is left open could keep its connection from other requests.
              close();
            }
            return wanted;
          });
      bytes += count;
    }
    position += count;
    return count;
  }

  @Override
  public void readFully(byte[] buffer) throws IOException {
    readFully(buffer, 0, buffer.length);
  }

  @Override
  public void readFully(byte[] buffer, int offset, int length) throws IOException {
    for (int done = 0; done < length; ) {
      done += read(buffer, offset + done, length - done);
    }
  }

  @Override
  public int read(ByteBuffer buffer) throws IOException {
    int length = buffer.remaining();
    readFully(buffer);
    return length;
  }

  @Override
  @SuppressWarnings("ByteBufferBackingArray") // Guarded by hasArray.
  public void readFully(ByteBuffer buffer) throws IOException {
    if (buffer.hasArray()) {
      readFully(buffer.array(), buffer.arrayOffset() + buffer.position(), buffer.remaining());
      buffer.position(buffer.limit());
    } else {
      buffer.put(fetch(position, buffer.remaining()));
    }
  }

  @Override
  public long getPos() {
    return position;
  }

  @Override
  public void seek(long target) {
    position = target;
  }

  long bytes() {
    return bytes;
  }

  long requests() {
    return requests;
  }

  @Override
  public void close() throws IOException {
    if (in != null) {
      in.close();
      in = null;
      streamAt = -1;
    }
  }
}
