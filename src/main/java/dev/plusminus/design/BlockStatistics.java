package dev.plusminus.design;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;

/**
 * What metadata tells about a table's blocks, which are numbered in stored order. A zone is a run
 * of blocks described together, which keeps the description small however many blocks there are.
 */
public final class BlockStatistics implements Serializable {
  private static final long serialVersionUID = 1;

  private int count;
  private long[] ends;
  private long[] sizes;
  private double[] lows;
  private double[] highs;
  private long mostRows;
  private long rows;
  private final boolean countsRows;

  /** No zones yet, and room for this many. Unless it {@code countsRows}, its counts are bounds. */
  public BlockStatistics(int capacity, boolean countsRows) {
    this.countsRows = countsRows;
    ends = new long[capacity];
    sizes = new long[capacity];
    lows = new double[capacity];
    highs = new double[capacity];
  }

  /**
   * Adds a zone after the others.
   *
   * @param blocks its number of blocks
   * @param totalRows the rows in it; for text, its bytes, which are at least as many
   * @param largest the same for its largest block
   * @param values the most values that one of its blocks has, or {@code largest} if unknown
   * @param low the measure's least value there, or NaN if unknown
   * @param high its greatest value there, or NaN if unknown
   */
  public void add(long blocks, long totalRows, long largest, long values, double low, double high) {
    if (count == ends.length) {
      resize(2 * count + 1);
    }
    ends[count] = blocks() + blocks;
    sizes[count] = values;
    lows[count] = low;
    highs[count++] = high;
    mostRows = Math.max(mostRows, largest);
    rows += totalRows;
  }

  /** The blocks of several files, one after another. */
  public static BlockStatistics join(List<BlockStatistics> files) {
    BlockStatistics all =
        new BlockStatistics(
            files.stream().mapToInt(BlockStatistics::count).sum(),
            files.stream().allMatch(file -> file.countsRows));
    files.forEach(all::addAll);
    return all;
  }

  private void addAll(BlockStatistics more) {
    for (int zone = 0; zone < more.count; zone++) {
      add(
          more.end(zone) - more.start(zone),
          0,
          more.mostRows,
          more.sizes[zone],
          more.lows[zone],
          more.highs[zone]);
    }
    rows += more.rows;
  }

  /** Drops spare room before the zones are sent or kept. */
  public void trim() {
    resize(count);
  }

  private void resize(int capacity) {
    ends = Arrays.copyOf(ends, capacity);
    sizes = Arrays.copyOf(sizes, capacity);
    lows = Arrays.copyOf(lows, capacity);
    highs = Arrays.copyOf(highs, capacity);
  }

  public long blocks() {
    return count == 0 ? 0 : ends[count - 1];
  }

  public Statistic<Long> rows() {
    return countsRows ? new Statistic.Exact<>(rows) : new Statistic.Bound<>(rows);
  }

  /** The table has no more rows than this. */
  public long mostRowsInAll() {
    return rows;
  }

  /** No block has more rows than this. */
  public long mostRows() {
    return mostRows;
  }

  public int count() {
    return count;
  }

  long start(int zone) {
    return zone == 0 ? 0 : ends[zone - 1];
  }

  long end(int zone) {
    return ends[zone];
  }

  /** The most values that a block of the zone has. */
  double size(int zone) {
    return (double) sizes[zone];
  }

  double low(int zone) {
    return lows[zone];
  }

  double high(int zone) {
    return highs[zone];
  }

  int zoneOf(long block) {
    int found = Arrays.binarySearch(ends, 0, count, block);
    return found >= 0 ? found + 1 : -found - 1;
  }
}
