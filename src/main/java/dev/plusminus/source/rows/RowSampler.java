package dev.plusminus.source.rows;

import static java.util.Objects.requireNonNull;

import dev.plusminus.engine.Sampler;
import dev.plusminus.spark.Serialization;
import dev.plusminus.stats.Sample;
import dev.plusminus.stats.Tally;
import dev.plusminus.storage.ReadMeter;
import java.util.Iterator;
import java.util.List;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.storage.StorageLevel;
import org.jspecify.annotations.Nullable;

/**
 * A simple random sample of any Dataset's rows, in one scan.
 *
 * <p>The scan is the {@code sample}: it gives each row a random key, counts the rows, and keeps
 * those with the smallest keys as a reserve. Each later stage is a {@code limit} on the reserve in
 * key order. Executors reduce the keys that surely belong to the stage. The few at its edge come to
 * the driver as single values, so the stage ends on exactly the size that was asked for.
 */
public final class RowSampler implements Sampler {
  /** The edge is this many standard deviations wide on each side. */
  private static final double SURELY = 6;

  private static final int LEAST_FIRST_VALUES = 1000;

  private final RowSource scan;
  private final ScanAccounts accounts;
  private final RowDraw draw;
  private final Sample sample = new Sample(Double.POSITIVE_INFINITY);
  private SingleRows waiting = new SingleRows();
  private @Nullable JavaRDD<Reserve> reserve;
  private double reserveTo;

  /** Every row with a key below this is in the sample, set aside, or waiting. */
  private double cursor;

  private double asideTo;
  private long tableRows = -1;
  private int partitions = 1;
  private long evaluated;
  private long withValue;

  public RowSampler(RowSource scan, RowDraw draw) {
    this.scan = scan;
    this.accounts = scan.accounts();
    this.draw = draw;
    accounts.jobs().onClose(this::dropReserve);
  }

  @Override
  public Sample sample() {
    return sample;
  }

  @Override
  public void growTo(long size) {
    long target = Math.min(size, draw.maxRows());
    waiting.feed(sample, target, draw.emptyIsUnit());
    while (sample.size() < target && cursor < 1) {
      fetch(target, 0);
      waiting.feed(sample, target, draw.emptyIsUnit());
    }
  }

  @Override
  public void prefetch(int count) {
    long size = sample.size();
    fetch(size, count);
    growTo(size);
  }

  /**
   * One query for the units that bring the sample to {@code size}, and {@code more} single ones.
   */
  private void fetch(long size, int more) {
    if (tableRows < 0) {
      take(scan(stretch(0, 0, 0), Math.max(size, LEAST_FIRST_VALUES)), false);
      return;
    }
    KeySlice.Stretch stretch = plan(cursor, size - sample.size(), more, false);
    if (stretch.to() <= reserveTo) {
      JavaRDD<Reserve> kept = requireNonNull(reserve);
      take(
          accounts
              .jobs()
              .read(
                  "rows from the reserve",
                  () -> Serialization.collect(kept.map(rows -> slice(rows, stretch)))),
          false);
    } else {
      // Where a scan may give its rows in another order, the old keys mean nothing: start afresh.
      boolean afresh = !accounts.isRepeatable();
      KeySlice.Stretch wider = afresh ? plan(asideTo, size, more, true) : stretch;
      take(scan(wider, 0), afresh);
    }
  }

  /** The keys that surely hold {@code units} more units, and then {@code more}. */
  private KeySlice.Stretch plan(double from, long units, int more, boolean afresh) {
    double share = draw.emptyIsUnit() ? 1 : (withValue + 0.5) / (evaluated + 1);
    double doubt =
        draw.emptyIsUnit()
            ? 0
            : SURELY * Math.sqrt(share * (1 - share) / (evaluated + 1)) + 12.0 / (evaluated + 1);
    double most = Math.min(1, share + doubt);
    double least = Math.max(share / 2, share - doubt);
    double sure =
        sample.keepsUnits()
            ? 0
            : Math.max(0, units - SURELY * Math.sqrt((double) units) - 30) / most;
    double wanted = (double) units + more;
    double enough =
        Math.min((wanted + SURELY * Math.sqrt(wanted) + 30) / least, sure + SingleRows.MOST / most);
    // A fresh scan that fell short must go further the next time.
    double to = Math.max(from + enough / tableRows, cursor + (enough - sure) / tableRows);
    return stretch(afresh ? 0 : from, Math.min(1, from + sure / tableRows), Math.min(1, to));
  }

  private KeySlice.Stretch stretch(double from, double bulkTo, double to) {
    int mostEmpty = tableRows < 0 ? Integer.MAX_VALUE : Math.max(256, SingleRows.MOST / partitions);
    return new KeySlice.Stretch(
        from, asideTo, bulkTo, to, mostEmpty, scan.reader(), draw.emptyIsUnit());
  }

  private static byte[] slice(Reserve rows, KeySlice.Stretch stretch) {
    KeySlice slice = new KeySlice();
    rows.visit(stretch.from(), key -> key < stretch.to(), stretch.into(slice, () -> {}));
    slice.completeTo = stretch.to();
    return slice.pack();
  }

  /**
   * Scans the input. The first scan has no row count to plan with, so it evaluates {@code first}
   * units.
   */
  private List<KeySlice> scan(KeySlice.Stretch stretch, long first) {
    dropReserve();
    List<KeySlice> slices =
        accounts.scan(
            "a scan that samples rows",
            () -> {
              RandomKeys keys = new RandomKeys(draw.seed(), stretch.from());
              JavaRDD<Object> rows = keys.over(scan);
              int count = Math.max(1, rows.getNumPartitions());
              partitions = count;
              // Each partition brings several times its share, in case the others are nearly empty.
              long each =
                  first == 0
                      ? 0
                      : Math.max(
                          32,
                          Math.min(
                              Math.min(first, 8 * first / partitions),
                              SingleRows.MOST / partitions));
              JavaRDD<Reserve> kept =
                  Partitionwise.map(
                          rows,
                          (index, scanned) -> fill(keys, index, scanned, stretch, count, each))
                      .setName("plusminus reserve")
                      .persist(StorageLevel.MEMORY_AND_DISK());
              reserve = kept;
              return Serialization.collect(kept.map(filled -> filled.firstAnswer));
            });
    tableRows = slices.stream().mapToLong(slice -> slice.partitionRows).sum();
    reserveTo = slices.stream().mapToDouble(slice -> slice.reserveTo).min().orElse(1);
    accounts.count(slices.stream().map(slice -> slice.reads), 1);
    return slices;
  }

  private static Reserve fill(
      RandomKeys keys,
      int partition,
      Iterator<Object> scanned,
      KeySlice.Stretch stretch,
      int partitions,
      long first) {
    ReadMeter read = new ReadMeter();
    KeySlice slice = new KeySlice();
    Reserve reserve = new Reserve(stretch.reader(), partitions);
    long[] units = {0};
    RandomKeys.Sink evaluate = stretch.into(slice, () -> units[0]++);
    keys.visit(
        partition,
        scanned,
        (key, row) -> {
          if (key < stretch.to()) {
            evaluate.accept(key, row);
          } else {
            reserve.add(key, row, keys, stretch.to());
          }
        });
    reserve.sort();
    slice.completeTo =
        first == 0
            ? stretch.to()
            : Math.min(keys.limit(), reserve.visit(0, key -> units[0] < first, evaluate));
    slice.reserveTo = keys.limit();
    slice.partitionRows = keys.rows();
    slice.reads = read.read();
    reserve.firstAnswer = slice.pack();
    return reserve;
  }

  private void take(List<KeySlice> slices, boolean afresh) {
    if (afresh) {
      sample.clear();
      slices.forEach(slice -> sample.add(0, slice.setAside));
      sample.setAside();
      evaluated = 0;
      withValue = 0;
    }
    cursor = slices.stream().mapToDouble(slice -> slice.completeTo).min().orElse(1);
    for (KeySlice slice : slices) {
      sample.add(0, slice.bulk);
      withValue += slice.bulk.rows();
      evaluated += slice.bulk.rows() + slice.bulk.skipped();
    }
    waiting = new SingleRows();
    waiting.addInOrder(slices.stream().map(slice -> slice.singles).toList(), cursor);
    withValue += waiting.withValue();
    evaluated += waiting.size();
    // Only sampled rows are evaluated, so the share of the table that has a value is an estimate.
    double share = draw.emptyIsUnit() || evaluated == 0 ? 1 : (double) withValue / evaluated;
    sample.setPopulationSize(Math.max(1, Math.rint(tableRows * share)));
  }

  private void dropReserve() {
    if (reserve != null) {
      reserve.unpersist(true);
      reserve = null;
    }
  }

  @Override
  public void setAside() {
    asideTo = waiting.hasNext() ? waiting.nextKey() : cursor;
    sample.setAside();
  }

  @Override
  public boolean hasPrefetched() {
    return waiting.hasUnit(draw.emptyIsUnit());
  }

  @Override
  public boolean isExhausted() {
    return cursor >= 1 && !waiting.hasNext();
  }

  @Override
  public Tally scanAll() {
    return scan.scanAll();
  }

  @Override
  public double scanPoint() {
    return draw.scanShare() * sample.populationSize();
  }

  @Override
  public boolean scanFits() {
    return tableRows >= 0 && tableRows <= draw.maxRows();
  }
}
