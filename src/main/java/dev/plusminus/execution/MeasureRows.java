package dev.plusminus.execution;

import static java.util.Objects.requireNonNull;

import dev.plusminus.plan.measure.RowQuery;
import dev.plusminus.plan.measure.RowWork;
import dev.plusminus.plan.measure.ValueBuffer;
import dev.plusminus.plan.scan.RowScan;
import dev.plusminus.plan.scan.RowSteps;
import dev.plusminus.source.rows.Partitionwise;
import dev.plusminus.source.rows.RowSource;
import dev.plusminus.source.rows.ScanAccounts;
import dev.plusminus.source.text.Once;
import dev.plusminus.stats.GroupKey;
import dev.plusminus.stats.Observation;
import dev.plusminus.stats.Tally;
import dev.plusminus.storage.ReadMeter;
import dev.plusminus.storage.Reads;
import java.io.Serializable;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.rdd.RDD;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.UnsafeRow;
import org.jspecify.annotations.Nullable;

/**
 * A measure's rows as Spark's own scan gives them: for the samplers that draw single ones, and for
 * the exact answer.
 */
final class MeasureRows implements RowSource {
  private final RowQuery query;
  private final ScanAccounts accounts;
  private final Once<RowScan> scan;

  MeasureRows(RowQuery query, ScanAccounts accounts) {
    this.query = query;
    this.accounts = accounts;
    this.scan = new Once<>(() -> RowScan.deferringMeasure(query.rows()));
  }

  @SuppressWarnings("unchecked") // The samplers only hand the rows back.
  private static JavaRDD<Object> opaque(RDD<?> rows) {
    return (JavaRDD<Object>) rows.toJavaRDD();
  }

  @Override
  public JavaRDD<Object> rows() {
    return opaque(scan.get().rows());
  }

  @Override
  public Optional<JavaRDD<Object>> rowsPassing(Serializable gate, String method) {
    return scan.get().hasGate()
        ? Optional.of(opaque(scan.get().rowsPassing(gate, method, false)))
        : Optional.empty();
  }

  @Override
  public Reader reader() {
    return new Deferred(
        scan.get().deferred(), query.work().placedAt(scan.get().deferred().places()));
  }

  /** One job without a shuffle, in which each task reduces its rows to a tally. */
  @Override
  public Tally scanAll() {
    List<Reduced> parts = accounts.scan("a full scan", () -> run(query));
    Tally whole = new Tally();
    parts.forEach(part -> whole.merge(part.tally()));
    accounts.count(parts.stream().map(Reduced::reads), 1);
    return whole;
  }

  private record Reduced(Tally tally, Reads reads) implements Serializable {}

  /**
   * Takes the fastest way that the query allows: by columns, inside generated code, or row by row.
   */
  private static List<Reduced> run(RowQuery query) {
    RowWork work = query.work();
    Tally tally = new Tally();
    ValueBuffer buffer =
        new ValueBuffer(
            work,
            (values, count, skipped, notANumber) -> {
              if (count > 0) {
                tally.of(GroupKey.ALL).addAll(values, count);
              }
              tally.addUnits(count);
              tally.skip(skipped, notANumber);
            });
    RowScan scan = RowScan.of(query.rows());
    RowScan.Batches batches = work.isScalar() ? scan.batches() : null;
    if (batches != null) {
      int column = batches.column();
      return Partitionwise.collect(
          batches.rdd().toJavaRDD(),
          (partition, all) ->
              reduce(
                  all,
                  batch -> buffer.addColumn(batch.column(column), 0, batch.numRows()),
                  buffer,
                  tally));
    }
    RDD<InternalRow> rows = null;
    if (work.isScalar()) {
      RowScan split = RowScan.splittingNulls(query.rows());
      rows = split.hasGate() ? split.rowsPassing(buffer, "add", true) : null;
    } else if (work.at().length == 0 && scan.hasGate()) {
      rows = scan.rowsPassing(buffer, "addOne", false);
    }
    return Partitionwise.collect(
        (rows == null ? scan.rows() : rows).toJavaRDD(),
        (partition, all) -> {
          Function<InternalRow, Observation> reader = work.reader();
          return reduce(all, row -> tally.addRow(reader.apply(row), false), buffer, tally);
        });
  }

  private static <T> Reduced reduce(
      Iterator<T> partition, Consumer<T> add, ValueBuffer buffer, Tally tally) {
    ReadMeter read = new ReadMeter();
    partition.forEachRemaining(add);
    buffer.flush();
    return new Reduced(tally, read.read());
  }

  @Override
  public ScanAccounts accounts() {
    return accounts;
  }

  private record Deferred(RowSteps steps, RowWork work) implements Reader {
    private <T> Function<Object, T> then(Function<InternalRow, T> read) {
      Function<InternalRow, @Nullable InternalRow> measure = steps.compile();
      return row -> read.apply(requireNonNull(measure.apply((InternalRow) row)));
    }

    @Override
    public Function<Object, Observation> observations() {
      return then(work.reader());
    }

    @Override
    public Function<Object, @Nullable Vector> vectors() {
      return then(work::vector);
    }

    @Override
    public Object copy(Object row) {
      return ((InternalRow) row).copy();
    }

    @Override
    public long bytesOf(Object row) {
      return row instanceof UnsafeRow unsafe
          ? unsafe.getSizeInBytes()
          : 64L * ((InternalRow) row).numFields();
    }
  }
}
