package dev.plusminus.scan;

import dev.plusminus.measure.Observation;
import dev.plusminus.measure.Selection;
import dev.plusminus.procedure.Recipe;
import dev.plusminus.stats.GroupKey;
import dev.plusminus.stats.Moments;
import dev.plusminus.stats.Tally;
import java.io.Serializable;
import java.util.Iterator;
import java.util.List;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.rdd.RDD;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;

/** The exact answer: one job without a shuffle, in which each task reduces its rows to a tally. */
public final class Census implements Serializable {
  private static final long serialVersionUID = 1;

  private final Observation observation;
  private final Tally tally = new Tally();
  private final Moments ungrouped = tally.of(GroupKey.ALL);

  private record Reduced(Tally tally, long bytes) implements Serializable {}

  private Census(Observation observation) {
    this.observation = observation;
  }

  public static Tally take(Selection selection, Passes passes) {
    List<Reduced> parts = passes.scan("a full scan", () -> Wire.collect(tasks(selection)));
    Tally whole = new Tally();
    for (Reduced part : parts) {
      whole.merge(part.tally());
      Recipe.checkGroups(whole.groups().size());
    }
    passes.count(parts.stream().mapToLong(Reduced::bytes).sum(), 1);
    return whole;
  }

  private static JavaRDD<byte[]> tasks(Selection selection) {
    Census census = new Census(selection.observation());
    Dataset<Row> rows = selection.rows();
    RDD<InternalRow> unreduced = null;
    if (selection.observation().isScalar()) {
      Column value = functions.col("value");
      RowScan scan =
          RowScan.of(
              rows.toDF("value")
                  .select(
                      value.isNull(),
                      functions.coalesce(value.cast(DataTypes.DoubleType), functions.lit(0.0))));
      unreduced = scan.hasGate() ? scan.rowsPassing(census, "add", true) : null;
    } else if (selection.observation().at().length == 0) {
      RowScan scan = RowScan.of(rows);
      unreduced = scan.hasGate() ? scan.rowsPassing(census, "count", false) : null;
    }
    return (unreduced == null ? RowScan.of(rows).rows() : unreduced)
        .toJavaRDD()
        .mapPartitions(census::reduce);
  }

  /** Called by generated code for each row, which then goes no further. */
  public boolean add(boolean missing, double value) {
    if (missing || Double.isNaN(value)) {
      tally.skip(1, missing ? 0 : 1);
    } else {
      ungrouped.add(observation.check(value));
    }
    return false;
  }

  /** As {@link #add}, for a count of rows. */
  public boolean count() {
    return add(false, 1);
  }

  private Iterator<byte[]> reduce(Iterator<InternalRow> rows) {
    ThreadBytes read = new ThreadBytes();
    while (rows.hasNext()) {
      observation.addRow(rows.next(), tally, false);
    }
    tally.addUnits(tally.rows() - tally.units());
    return List.of(Wire.pack(new Reduced(tally, read.read()))).iterator();
  }
}
