package dev.plusminus.scan;

import dev.plusminus.measure.Observation;
import dev.plusminus.measure.Selection;
import dev.plusminus.measure.ValueBuffer;
import dev.plusminus.stats.GroupKey;
import dev.plusminus.stats.Tally;
import java.io.Serializable;
import java.util.Iterator;
import java.util.List;
import java.util.function.Consumer;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.rdd.RDD;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;

/** The exact answer: one job without a shuffle, in which each task reduces its rows to a tally. */
public final class Census {
  private Census() {}

  private record Reduced(Tally tally, long bytes) implements Serializable {}

  public static Tally take(Selection selection, Passes passes) {
    List<Reduced> parts = passes.scan("a full scan", () -> Wire.collect(tasks(selection)));
    Tally whole = new Tally();
    for (Reduced part : parts) {
      whole.merge(part.tally());
    }
    passes.count(parts.stream().mapToLong(Reduced::bytes).sum(), 1);
    return whole;
  }

  /**
   * Takes the fastest way that the query allows: by columns, inside generated code, or row by row.
   */
  private static JavaRDD<byte[]> tasks(Selection selection) {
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
      return batches
          .rdd()
          .toJavaRDD()
          .mapPartitions(
              all ->
                  reduce(
                      all,
                      batch -> buffer.addColumn(batch.column(column), 0, batch.numRows()),
                      buffer,
                      tally));
    }
    RDD<InternalRow> rows = null;
    if (observation.isScalar()) {
      Column value = functions.col("value");
      RowScan split =
          RowScan.of(
              selection
                  .rows()
                  .toDF("value")
                  .select(
                      value.isNull(),
                      functions.coalesce(value.cast(DataTypes.DoubleType), functions.lit(0.0))));
      rows = split.hasGate() ? split.rowsPassing(buffer, "add", true) : null;
    } else if (observation.at().length == 0 && scan.hasGate()) {
      rows = scan.rowsPassing(buffer, "addOne", false);
    }
    return (rows == null ? scan.rows() : rows)
        .toJavaRDD()
        .mapPartitions(
            all -> reduce(all, row -> observation.addRow(row, tally, false), buffer, tally));
  }

  private static <T> Iterator<byte[]> reduce(
      Iterator<T> partition, Consumer<T> add, ValueBuffer buffer, Tally tally) {
    ThreadBytes read = new ThreadBytes();
    partition.forEachRemaining(add);
    buffer.flush();
    return List.of(Wire.pack(new Reduced(tally, read.read()))).iterator();
  }
}
