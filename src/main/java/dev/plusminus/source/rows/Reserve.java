package dev.plusminus.source.rows;

import java.io.Serializable;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * The rows of one partition that have the smallest keys, with their measure not yet evaluated. It
 * stays on the executor for the later stages.
 */
final class Reserve implements Serializable {
  private static final long serialVersionUID = 1;

  /**
   * The most that all partitions keep together, unless there are so many that their least is more.
   */
  private static final int ROWS = 400_000;

  private static final long BYTES = 128 << 20;
  private static final int LEAST_ROWS = 256;
  private static final long LEAST_BYTES = 4 << 20;

  private final int mostRows;
  private final long mostBytes;
  private double[] keys = new double[64];
  private Object[] rows = new Object[64];
  private int size;
  private long bytes;

  /** The packed answer to the query that made this reserve. */
  byte[] firstAnswer = new byte[0];

  private final RowSource.Reader reader;

  Reserve(RowSource.Reader reader, int partitions) {
    this.reader = reader;
    mostRows = Math.max(LEAST_ROWS, ROWS / partitions);
    mostBytes = Math.max(LEAST_BYTES, BYTES / partitions);
  }

  /**
   * Keeps a row. When full, it narrows the range of keys above {@code floor} and drops the rest.
   */
  void add(double key, Object row, RandomKeys range, double floor) {
    if (size == keys.length) {
      keys = Arrays.copyOf(keys, 2 * size);
      rows = Arrays.copyOf(rows, 2 * size);
    }
    keys[size] = key;
    rows[size++] = reader.copy(row);
    bytes += reader.bytesOf(row);
    while (size > mostRows || (bytes > mostBytes && size > 8)) {
      double limit = range.narrow(floor);
      keepOnly(IntStream.range(0, size).filter(i -> keys[i] < limit).toArray(), keys.length);
    }
  }

  void sort() {
    keepOnly(order(keys, size), size);
  }

  private void keepOnly(int[] indices, int capacity) {
    double[] keptKeys = new double[capacity];
    Object[] keptRows = new Object[capacity];
    bytes = 0;
    for (size = 0; size < indices.length; size++) {
      keptKeys[size] = keys[indices[size]];
      keptRows[size] = rows[indices[size]];
      bytes += reader.bytesOf(keptRows[size]);
    }
    keys = keptKeys;
    rows = keptRows;
  }

  /** The indices of the first {@code size} keys, by rising key. */
  static int[] order(double[] keys, int size) {
    double[] sorted = Arrays.copyOf(keys, size);
    Arrays.sort(sorted);
    int[] order = new int[size];
    Arrays.fill(order, -1);
    for (int i = 0; i < size; i++) {
      int place = firstNotBelow(sorted, keys[i]);
      while (order[place] >= 0) {
        place++;
      }
      order[place] = i;
    }
    return order;
  }

  private static int firstNotBelow(double[] sorted, double key) {
    int place = Arrays.binarySearch(sorted, key);
    while (place > 0 && sorted[place - 1] == key) {
      place--;
    }
    return place < 0 ? -place - 1 : place;
  }

  /**
   * Hands over the sorted rows with keys from {@code from}, for as long as {@code wanted} takes
   * them.
   */
  double visit(double from, java.util.function.DoublePredicate wanted, RandomKeys.Sink sink) {
    for (int i = firstNotBelow(keys, from); i < size; i++) {
      if (!wanted.test(keys[i])) {
        return keys[i];
      }
      sink.accept(keys[i], rows[i]);
    }
    return 1;
  }
}
