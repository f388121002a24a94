package dev.plusminus.scan;

import dev.plusminus.measure.Observation;
import dev.plusminus.measure.Selection;
import dev.plusminus.measure.ValueBuffer;
import dev.plusminus.stats.GroupKey;
import dev.plusminus.stats.Tally;
import dev.plusminus.storage.ReadMeter;
import dev.plusminus.storage.Reads;
import java.io.Serializable;
import java.util.Iterator;
import java.util.List;
import java.util.function.Consumer;
import org.apache.spark.rdd.RDD;
import org.apache.spark.sql.catalyst.InternalRow;

/** The exact answer: one job without a shuffle, in which each task reduces its rows to a tally. */
public final class Census {
  private Census() {}

  private record Reduced(Tally tally, Reads reads) implements Serializable {}

  public static Tally take(Selection selection, Passes passes) {
    List<Reduced> parts = passes.scan("a full scan", () -> run(selection));
    Tally whole = new Tally();
    for (Reduced part : parts) {
      whole.merge(part.tally());
    }
    passes.count(parts.stream().map(Reduced::reads), 1);
    return whole;
  }

  /**
   * Takes the fastest way that the query allows: by columns, inside generated code, or row by row.
   */
  private static List<Reduced> run(Selection selection) {
    Observation observation = selection.observation();
    Tally tally = new Tally();
    ValueBuffer buffer =
        new ValueBuffer(
            observation,
            (values, count, skipped, notANumber) -> {
              tally.of(GroupKey.ALL).addAll(values, count);
              tally.addUnits(count);
              tally.skip(skipped, notANumber);
            });
    RowScan scan = RowScan.of(selection.rows());
    RowScan.Batches batches = observation.isScalar() ? scan.batches() : null;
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
    if (observation.isScalar()) {
      RowScan split = RowScan.splittingNulls(selection.rows());
      rows = split.hasGate() ? split.rowsPassing(buffer, "add", true) : null;
    } else if (observation.at().length == 0 && scan.hasGate()) {
      rows = scan.rowsPassing(buffer, "addOne", false);
    }
    return Partitionwise.collect(
        (rows == null ? scan.rows() : rows).toJavaRDD(),
        (partition, all) ->
            reduce(all, row -> observation.addRow(row, tally, false), buffer, tally));
  }

  private static <T> Reduced reduce(
      Iterator<T> partition, Consumer<T> add, ValueBuffer buffer, Tally tally) {
    ReadMeter read = new ReadMeter();
    partition.forEachRemaining(add);
    buffer.flush();
    return new Reduced(tally, read.read());
  }
}
