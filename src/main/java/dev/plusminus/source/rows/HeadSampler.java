package dev.plusminus.source.rows;

import dev.plusminus.engine.Sampler;
import dev.plusminus.stats.Observation;
import dev.plusminus.stats.Sample;
import dev.plusminus.stats.Tally;
import dev.plusminus.stats.Trend;
import dev.plusminus.storage.ReadMeter;
import java.io.Serializable;
import java.util.Iterator;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * Takes rows in the order in which Spark scans them, for data that is known to be in random order.
 *
 * <p>Each query reads from the start in one task, so it never depends on an earlier scan's order.
 * The table's size is counted only for a total, or where that is cheap. Without it the rule goes
 * uncorrected, which errs on the large side.
 */
public final class HeadSampler implements Sampler {
  private final RowSource scan;
  private final ScanAccounts accounts;
  private final RowDraw draw;
  private final boolean countsRows;
  private final Sample sample = new Sample(Double.POSITIVE_INFINITY);
  private Prefix latest = new Prefix();
  private long asideUnits;
  private long tableRows = -1;

  /** The first rows: some set aside, some reduced, and some single. */
  private static final class Prefix implements Serializable {
    private static final long serialVersionUID = 1;

    final KeySlice slice = new KeySlice();
    final Trend trend = new Trend();
    long evaluated;
    long withValue;
    boolean ended;
    double share;
  }

  private record Wanted(
      long aside,
      long bulk,
      long singles,
      boolean count,
      RowSource.Reader reader,
      boolean emptyIsUnit)
      implements Serializable {}

  public HeadSampler(RowSource scan, RowDraw draw, boolean ofTable) {
    this.scan = scan;
    this.accounts = scan.accounts();
    this.draw = draw;
    this.countsRows = draw.emptyIsUnit() || (ofTable && accounts.isSmall());
  }

  @Override
  public Sample sample() {
    return sample;
  }

  @Override
  public void growTo(long size) {
    // No table has this many rows, and sums of such sizes do not overflow.
    long target = Math.min(Math.min(size, draw.maxRows()), Long.MAX_VALUE / 4);
    latest.slice.singles.feed(sample, target, draw.emptyIsUnit());
    if (sample.size() < target && !latest.ended) {
      fetch(target, 0);
    }
  }

  @Override
  public void prefetch(int count) {
    fetch(sample.size(), count);
  }

  private void fetch(long size, int more) {
    long bulk = sample.keepsUnits() ? 0 : size;
    Wanted wanted =
        new Wanted(
            asideUnits,
            bulk,
            size - bulk + more,
            countsRows && tableRows < 0,
            scan.reader(),
            draw.emptyIsUnit());
    SinglePartition order = new SinglePartition();
    latest =
        accounts
            .scan(
                "the first rows",
                () ->
                    Partitionwise.collect(
                        order.join(scan), (partition, rows) -> read(rows, wanted, order)))
            .get(0);
    accounts.count(Stream.of(latest.slice.reads), latest.share);
    sample.clear();
    sample.add(0, latest.slice.setAside);
    sample.setAside();
    sample.add(0, latest.slice.bulk);
    latest.slice.singles.feed(sample, size, draw.emptyIsUnit());
    tableRows = wanted.count() ? latest.slice.partitionRows : tableRows;
    if (tableRows > 0) {
      double share =
          draw.emptyIsUnit() ? 1 : (double) latest.withValue / Math.max(1, latest.evaluated);
      sample.setPopulationSize(Math.max(1, Math.rint(tableRows * share)));
    }
  }

  private static Prefix read(Iterator<Object> rows, Wanted wanted, SinglePartition order) {
    ReadMeter read = new ReadMeter();
    Prefix prefix = new Prefix();
    KeySlice slice = prefix.slice;
    Function<Object, Observation> observe = wanted.reader().observations();
    for (long units = 0;
        units - wanted.aside() - wanted.bulk() < wanted.singles() && rows.hasNext();
        prefix.evaluated++) {
      Observation row = observe.apply(rows.next());
      if (units - wanted.aside() < wanted.bulk()) {
        (units < wanted.aside() ? slice.setAside : slice.bulk).addRow(row, wanted.emptyIsUnit());
      } else {
        slice.singles.add(0, row);
      }
      if (row.hasValue()) {
        prefix.trend.add(row.value);
        prefix.withValue++;
      }
      units += wanted.emptyIsUnit() || row.hasValue() ? 1 : 0;
    }
    prefix.ended = !rows.hasNext();
    for (slice.partitionRows = prefix.evaluated; wanted.count() && rows.hasNext(); rows.next()) {
      slice.partitionRows++;
    }
    slice.singles.trimmed();
    slice.reads = read.read();
    prefix.share = order.shareBegun();
    return prefix;
  }

  @Override
  public void setAside() {
    asideUnits += sample.size();
    sample.setAside();
  }

  @Override
  public boolean hasPrefetched() {
    return latest.slice.singles.hasUnit(draw.emptyIsUnit());
  }

  @Override
  public boolean isExhausted() {
    return latest.ended && !latest.slice.singles.hasNext();
  }

  @Override
  public Tally scanAll() {
    return scan.scanAll();
  }

  /** Without a row count, a size that no table has still calls for the parallel scan. */
  @Override
  public double scanPoint() {
    return Math.min(1e15, sample.populationSize());
  }

  @Override
  public boolean scanFits() {
    return tableRows >= 0 ? tableRows <= draw.maxRows() : draw.maxRows() == Long.MAX_VALUE;
  }

  /** All that comes after the first rows. */
  @Override
  public double unseenRunShare(double alpha) {
    return isExhausted() ? 0 : Math.max(0, 1 - sample.size() / sample.populationSize());
  }

  @Override
  public boolean isInStoredOrder() {
    return true;
  }

  @Override
  public boolean showsTrend() {
    return latest.trend.isPlain();
  }
}
