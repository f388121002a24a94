package dev.plusminus.execution;

import static java.util.Objects.requireNonNull;

import dev.plusminus.plan.measure.RowValue;
import dev.plusminus.plan.scan.RowSteps;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.Iterator;
import java.util.List;
import java.util.function.Function;
import java.util.function.IntFunction;
import org.apache.spark.TaskContext;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.UnsafeRow;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.unsafe.Platform;
import org.apache.spark.unsafe.array.ByteArrayMethods;
import org.apache.spark.unsafe.hash.Murmur3_x86_32;
import org.jspecify.annotations.Nullable;

/**
 * The other side of a join, as a hash table in two arrays. The records begin with their count, and
 * whether a key was null. Each is then the lengths of a key and of a row, a link to the next with
 * its hash, and the bytes of both.
 *
 * <p>Only arrays travel, since under Spark Connect the driver and a local executor each load this
 * class for themselves.
 */
final class JoinTable {
  private static final int FIRST = 2 * Integer.BYTES;
  private static final int LINK = 2 * Integer.BYTES;
  private static final int HEADER = LINK + Long.BYTES;
  private static final int END = -1;

  /** About what a processor's own cache holds. */
  private static final int CACHED = 1 << 20;

  /**
   * They fit in that cache. The fullest seldom passes their mean by so many standard deviations.
   */
  private static final int COUNTERS = 1 << 16;

  private static final double BY_CHANCE = 6;

  private static final int BASE = Platform.BYTE_ARRAY_OFFSET;

  private final byte[] records;

  /** The first record with each hash. */
  private final int[] chains;

  /** From what {@link #index} gives. */
  JoinTable(Object[] arrays) {
    this.records = (byte[]) arrays[0];
    this.chains = (int[]) arrays[1];
  }

  /** Packs some rows; nothing if they take more than {@code mostBytes}. */
  static byte[] pack(Iterator<InternalRow> rows, RowSteps key, RowSteps columns, long mostBytes) {
    Function<InternalRow, @Nullable InternalRow> keyOf = key.compile();
    Function<InternalRow, @Nullable InternalRow> rowOf = columns.compile();
    byte[] records = new byte[1024];
    int size = FIRST;
    int count = 0;
    boolean hasNullKey = false;
    while (rows.hasNext()) {
      TaskContext.get().killTaskIfInterrupted();
      InternalRow next = rows.next();
      UnsafeRow own = (UnsafeRow) requireNonNull(keyOf.apply(next));
      if (own.anyNull()) {
        hasNullKey = true;
        continue;
      }
      UnsafeRow row = (UnsafeRow) requireNonNull(rowOf.apply(next));
      long end = (long) size + HEADER + own.getSizeInBytes() + row.getSizeInBytes();
      if (end > mostBytes) {
        return new byte[0];
      }
      if (end > records.length) {
        records = Arrays.copyOf(records, (int) Math.min(mostBytes, 2 * end));
      }
      Platform.putInt(records, BASE + size, own.getSizeInBytes());
      Platform.putInt(records, BASE + size + Integer.BYTES, row.getSizeInBytes());
      own.writeToMemory(records, BASE + size + HEADER);
      row.writeToMemory(records, BASE + size + HEADER + own.getSizeInBytes());
      size = (int) end;
      count++;
    }
    return headed(Arrays.copyOf(records, size), count, hasNullKey);
  }

  private static byte[] headed(byte[] records, int count, boolean hasNullKey) {
    ByteBuffer.wrap(records).putInt(count).putInt(hasNullKey ? 1 : 0);
    return records;
  }

  private static int countOf(byte[] records) {
    return ByteBuffer.wrap(records).getInt(0);
  }

  private static boolean hasNullKey(byte[] records) {
    return ByteBuffer.wrap(records).getInt(Integer.BYTES) != 0;
  }

  /** Makes one table of what some tasks packed, and gives its arrays. */
  static Object[] index(List<byte[]> parts) {
    byte[] records = new byte[FIRST + parts.stream().mapToInt(part -> part.length - FIRST).sum()];
    ByteBuffer all = ByteBuffer.wrap(records).position(FIRST);
    parts.forEach(part -> all.put(part, FIRST, part.length - FIRST));
    int count = parts.stream().mapToInt(JoinTable::countOf).sum();
    Object[] arrays = {
      headed(records, count, parts.stream().anyMatch(JoinTable::hasNullKey)),
      new int[2 * Integer.highestOneBit(count + 1)]
    };
    new JoinTable(arrays).link();
    return arrays;
  }

  long bytes() {
    return records.length + 4L * chains.length;
  }

  boolean isEmpty() {
    return records.length == FIRST && !hasNullKey();
  }

  boolean hasNullKey() {
    return hasNullKey(records);
  }

  private int keyLength(int offset) {
    return Platform.getInt(records, BASE + offset);
  }

  private int rowLength(int offset) {
    return Platform.getInt(records, BASE + offset + Integer.BYTES);
  }

  private static int hash(Object base, long offset, int length) {
    return Murmur3_x86_32.hashUnsafeWords(base, offset, length, 0);
  }

  private int after(int offset) {
    return offset + HEADER + keyLength(offset) + rowLength(offset);
  }

  /**
   * About the most rows that one key has. Keys are counted by their hashes, less what chance puts
   * together.
   */
  double mostMatches() {
    int[] counts = new int[COUNTERS];
    for (int offset = FIRST; offset < records.length; offset = after(offset)) {
      counts[hash(records, BASE + offset + HEADER, keyLength(offset)) & (COUNTERS - 1)]++;
    }
    double mean = (double) countOf(records) / COUNTERS;
    return Math.max(
        1, Arrays.stream(counts).max().orElseThrow() - mean - BY_CHANCE * (1 + Math.sqrt(mean)));
  }

  /** The sizes of the finite numbers in one column, but for 0. */
  DoubleSummaryStatistics sizesIn(int width, int place, DataType type) {
    RowValue number = RowValue.Scalar.of(type);
    int[] at = {place};
    UnsafeRow row = new UnsafeRow(width);
    DoubleSummaryStatistics sizes = new DoubleSummaryStatistics();
    for (int offset = FIRST; offset < records.length; offset = after(offset)) {
      row.pointTo(records, BASE + offset + HEADER + keyLength(offset), rowLength(offset));
      double size = Math.abs(number.read(row, at));
      if (size > 0 && Double.isFinite(size)) {
        sizes.accept(size);
      }
    }
    return sizes;
  }

  private void link() {
    Arrays.fill(chains, END);
    for (int offset = FIRST; offset < records.length; offset = after(offset)) {
      int bucket = hash(records, BASE + offset + HEADER, keyLength(offset)) & (chains.length - 1);
      Platform.putInt(records, BASE + offset + LINK, chains[bucket]);
      chains[bucket] = offset;
    }
  }

  /** Null for a table that is small enough to stay in the processor's cache. */
  @Nullable Prefetcher prefetcher(RowSteps key, int mostRows) {
    return records.length < CACHED ? null : new Prefetcher(key, mostRows);
  }

  /**
   * Touches the records of many keys in one tight loop. The waits for memory then overlap, which
   * makes a join several times faster.
   */
  final class Prefetcher {

    private final Function<InternalRow, @Nullable InternalRow> keyOf;
    private final int[] places;

    private Prefetcher(RowSteps key, int mostRows) {
      keyOf = key.compile();
      places = new int[mostRows];
    }

    void fetch(IntFunction<InternalRow> rows, int count) {
      for (int i = 0; i < count; i++) {
        UnsafeRow key = (UnsafeRow) requireNonNull(keyOf.apply(rows.apply(i)));
        places[i] =
            hash(key.getBaseObject(), key.getBaseOffset(), key.getSizeInBytes())
                & (chains.length - 1);
      }
      for (int i = 0; i < count; i++) {
        places[i] = chains[places[i]];
      }
      for (int link = 0; link < 2; link++) {
        for (int i = 0; i < count; i++) {
          int offset = Math.max(FIRST, places[i] & ~1);
          // The record's end may be in the next line of the cache. Its bit is kept only so that the
          // read is.
          places[i] =
              Platform.getInt(records, BASE + offset + LINK)
                  | (records[Math.min(offset + 63, records.length - 1)] & 1);
        }
      }
    }
  }

  Cursor cursor(int width) {
    return new Cursor(width);
  }

  /** Goes through the rows with one key, and gives the same object for each. */
  final class Cursor {

    private final UnsafeRow row;
    private UnsafeRow key = new UnsafeRow(0);
    private int record;

    private Cursor(int width) {
      row = new UnsafeRow(width);
    }

    @Nullable InternalRow first(UnsafeRow wanted) {
      key = wanted;
      record =
          chains[
              hash(key.getBaseObject(), key.getBaseOffset(), key.getSizeInBytes())
                  & (chains.length - 1)];
      return next();
    }

    @Nullable InternalRow next() {
      while (record != END) {
        int offset = record;
        int length = keyLength(offset);
        record = Platform.getInt(records, BASE + offset + LINK);
        if (length == key.getSizeInBytes()
            && ByteArrayMethods.arrayEquals(
                records,
                BASE + offset + HEADER,
                key.getBaseObject(),
                key.getBaseOffset(),
                length)) {
          row.pointTo(records, BASE + offset + HEADER + length, rowLength(offset));
          return row;
        }
      }
      return null;
    }
  }
}
