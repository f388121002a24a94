package dev.plusminus.rows;

import static java.util.Objects.requireNonNull;

import dev.plusminus.measure.Observation;
import dev.plusminus.measure.RowValue;
import dev.plusminus.measure.Selection;
import dev.plusminus.procedure.Sampler;
import dev.plusminus.scan.Census;
import dev.plusminus.scan.Partitionwise;
import dev.plusminus.scan.Passes;
import dev.plusminus.scan.RowScan;
import dev.plusminus.scan.Steps;
import dev.plusminus.stats.GroupKey;
import dev.plusminus.stats.Sample;
import dev.plusminus.stats.Tally;
import dev.plusminus.stats.Trend;
import dev.plusminus.storage.ReadMeter;
import java.io.Serializable;
import java.util.Iterator;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.InternalRow;
import org.jspecify.annotations.Nullable;

/**
 * Takes rows in the order in which Spark scans them, for data that is known to be in random order.
 *
 * <p>Each query reads from the start in one task, so it never depends on an earlier scan's order.
 * The table's size is counted only for a total, or where that is cheap. Without it the rule goes
 * uncorrected, which errs on the large side.
 */
public final class HeadSampler implements Sampler {
  private final Selection selection;
  private final Passes passes;
  private final RowScan scan;
  private final Draw draw;
  private final boolean countsRows;
  private final Sample sample = new Sample(Double.POSITIVE_INFINITY);
  private Prefix latest = new Prefix();
  private long asideUnits;
  private long tableRows = -1;

  /** The first rows: some set aside, some reduced, and some single. */
  private static final class Prefix implements Serializable {
    private static final long serialVersionUID = 1;

    final Slice slice = new Slice();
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
      Steps steps,
      Observation observation,
      boolean emptyIsUnit)
      implements Serializable {}

  public HeadSampler(Selection selection, Passes passes, Draw draw, boolean finite) {
    this.selection = selection;
    this.passes = passes;
    this.scan = RowScan.deferringMeasure(selection.rows());
    this.draw = draw;
    this.countsRows = draw.emptyIsUnit() || (finite && passes.isSmall());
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
            scan.deferred(),
            scan.deferred().place(selection.observation()),
            draw.emptyIsUnit());
    InOrder order = new InOrder();
    latest =
        passes
            .scan(
                "the first rows",
                () ->
                    Partitionwise.collect(
                        order.join(scan), (partition, rows) -> read(rows, wanted, order)))
            .get(0);
    passes.count(Stream.of(latest.slice.reads), latest.share);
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

  private static Prefix read(Iterator<InternalRow> rows, Wanted wanted, InOrder order) {
    ReadMeter read = new ReadMeter();
    Prefix prefix = new Prefix();
    Slice slice = prefix.slice;
    Function<InternalRow, @Nullable InternalRow> measure = wanted.steps().compile();
    for (long units = 0;
        units - wanted.aside() - wanted.bulk() < wanted.singles() && rows.hasNext();
        prefix.evaluated++) {
      InternalRow row = requireNonNull(measure.apply(rows.next()));
      double value = wanted.observation().read(row);
      GroupKey key = wanted.observation().key(row);
      if (units - wanted.aside() < wanted.bulk()) {
        Tally tally = units < wanted.aside() ? slice.setAside : slice.bulk;
        tally.addRow(key, value, RowValue.isNotANumber(value), wanted.emptyIsUnit());
      } else {
        slice.singles.add(0, value, key);
      }
      if (!Double.isNaN(value)) {
        prefix.trend.add(value);
        prefix.withValue++;
      }
      units += wanted.emptyIsUnit() || !Double.isNaN(value) ? 1 : 0;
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
    return Census.take(selection, passes);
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

  @Override
  public boolean isInStoredOrder() {
    return true;
  }

  @Override
  public boolean showsTrend() {
    return latest.trend.isPlain();
  }
}
