package dev.plusminus.plan.query;

import dev.plusminus.source.rows.Partitionwise;
import dev.plusminus.source.rows.ScanAccounts;
import dev.plusminus.stats.GroupKey;
import dev.plusminus.stats.Observation;
import dev.plusminus.stats.Tally;
import dev.plusminus.storage.ReadMeter;
import dev.plusminus.storage.Reads;
import java.io.Serializable;
import java.util.Iterator;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import org.apache.spark.rdd.RDD;
import org.apache.spark.sql.catalyst.InternalRow;

/** The exact answer: one job without a shuffle, in which each task reduces its rows to a tally. */
public final class ExactScan {
  private ExactScan() {}

  private record Reduced(Tally tally, Reads reads) implements Serializable {}

  public static Tally take(RowQuery query, ScanAccounts accounts) {
    List<Reduced> parts = accounts.scan("a full scan", () -> run(query));
    Tally whole = new Tally();
    for (Reduced part : parts) {
      whole.merge(part.tally());
    }
    accounts.count(parts.stream().map(Reduced::reads), 1);
    return whole;
  }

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
              tally.of(GroupKey.ALL).addAll(values, count);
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
}
