package dev.plusminus.rows;

import static java.util.Objects.requireNonNull;

import dev.plusminus.measure.Selection;
import dev.plusminus.procedure.Sampler;
import dev.plusminus.scan.Census;
import dev.plusminus.scan.Partitionwise;
import dev.plusminus.scan.Passes;
import dev.plusminus.scan.RowScan;
import dev.plusminus.scan.Wire;
import dev.plusminus.stats.Sample;
import dev.plusminus.stats.Tally;
import dev.plusminus.storage.ReadMeter;
import java.util.Iterator;
import java.util.List;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.catalyst.InternalRow;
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

  private final Selection selection;
  private final Passes passes;
  private final RowScan scan;
  private final Draw draw;
  private final Sample sample = new Sample(Double.POSITIVE_INFINITY);
  private Values waiting = new Values();
  private @Nullable JavaRDD<Reserve> reserve;
  private double reserveTo;

  /** Every row with a key below this is in the sample, set aside, or waiting. */
  private double cursor;

  private double asideTo;
  private long tableRows = -1;
  private int partitions = 1;
  private long evaluated;
  private long withValue;

  public RowSampler(Selection selection, Passes passes, Draw draw) {
    this.selection = selection;
    this.passes = passes;
    this.scan = RowScan.deferringMeasure(selection.rows());
    this.draw = draw;
    passes.jobs().onClose(this::dropReserve);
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
    Slice.Stretch stretch = plan(cursor, size - sample.size(), more, false);
    if (stretch.to() <= reserveTo) {
      JavaRDD<Reserve> kept = requireNonNull(reserve);
      take(
          passes
              .jobs()
              .query(
                  "rows from the reserve",
                  () -> Wire.collect(kept.map(rows -> slice(rows, stretch)))),
          false);
    } else {
      // Where a scan may give its rows in another order, the old keys mean nothing: start afresh.
      boolean afresh = !passes.isRepeatable();
      Slice.Stretch wider = afresh ? plan(asideTo, size, more, true) : stretch;
      take(scan(wider, 0), afresh);
    }
  }

  /** The keys that surely hold {@code units} more units, and then {@code more}. */
  private Slice.Stretch plan(double from, long units, int more, boolean afresh) {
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
        Math.min((wanted + SURELY * Math.sqrt(wanted) + 30) / least, sure + Values.MOST / most);
    // A fresh scan that fell short must go further the next time.
    double to = Math.max(from + enough / tableRows, cursor + (enough - sure) / tableRows);
    return stretch(afresh ? 0 : from, Math.min(1, from + sure / tableRows), Math.min(1, to));
  }

  private Slice.Stretch stretch(double from, double bulkTo, double to) {
    int mostEmpty = tableRows < 0 ? Integer.MAX_VALUE : Math.max(256, Values.MOST / partitions);
    return new Slice.Stretch(
        from,
        asideTo,
        bulkTo,
        to,
        mostEmpty,
        scan.deferred(),
        scan.deferred().place(selection.observation()),
        draw.emptyIsUnit());
  }

  private static byte[] slice(Reserve rows, Slice.Stretch stretch) {
    Slice slice = new Slice();
    rows.visit(stretch.from(), key -> key < stretch.to(), stretch.into(slice, () -> {}));
    slice.completeTo = stretch.to();
    return slice.pack();
  }

  /**
   * Scans the input. The first scan has no row count to plan with, so it evaluates {@code first}
   * units.
   */
  private List<Slice> scan(Slice.Stretch stretch, long first) {
    dropReserve();
    List<Slice> slices =
        passes.scan(
            "a scan that samples rows",
            () -> {
              Keys keys = new Keys(draw.seed(), stretch.from());
              JavaRDD<InternalRow> rows = keys.over(scan);
              int count = Math.max(1, rows.getNumPartitions());
              partitions = count;
              // Each partition brings several times its share, in case the others are nearly empty.
              long each =
                  first == 0
                      ? 0
                      : Math.max(
                          32,
                          Math.min(
                              Math.min(first, 8 * first / partitions), Values.MOST / partitions));
              JavaRDD<Reserve> kept =
                  Partitionwise.map(
                          rows,
                          (index, scanned) -> fill(keys, index, scanned, stretch, count, each))
                      .setName("plusminus reserve")
                      .persist(StorageLevel.MEMORY_AND_DISK());
              reserve = kept;
              return Wire.collect(kept.map(filled -> filled.firstAnswer));
            });
    tableRows = slices.stream().mapToLong(slice -> slice.partitionRows).sum();
    reserveTo = slices.stream().mapToDouble(slice -> slice.reserveTo).min().orElse(1);
    passes.count(slices.stream().map(slice -> slice.reads), 1);
    return slices;
  }

  private static Reserve fill(
      Keys keys,
      int partition,
      Iterator<InternalRow> scanned,
      Slice.Stretch stretch,
      int partitions,
      long first) {
    ReadMeter read = new ReadMeter();
    Slice slice = new Slice();
    Reserve reserve = new Reserve(partitions);
    long[] units = {0};
    Keys.Sink evaluate = stretch.into(slice, () -> units[0]++);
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

  private void take(List<Slice> slices, boolean afresh) {
    if (afresh) {
      sample.clear();
      slices.forEach(slice -> sample.add(0, slice.setAside));
      sample.setAside();
      evaluated = 0;
      withValue = 0;
    }
    cursor = slices.stream().mapToDouble(slice -> slice.completeTo).min().orElse(1);
    for (Slice slice : slices) {
      sample.add(0, slice.bulk);
      withValue += slice.bulk.rows();
      evaluated += slice.bulk.rows() + slice.bulk.skipped();
    }
    waiting = new Values();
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
    return Census.take(selection, passes);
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
