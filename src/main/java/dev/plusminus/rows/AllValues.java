package dev.plusminus.rows;

import dev.plusminus.measure.Observation;
import dev.plusminus.measure.RowValue;
import dev.plusminus.measure.Selection;
import dev.plusminus.scan.Partitionwise;
import dev.plusminus.scan.Passes;
import dev.plusminus.scan.RowScan;
import dev.plusminus.stats.GroupKey;
import dev.plusminus.stats.Seeds;
import dev.plusminus.stats.Tally;
import dev.plusminus.storage.ReadMeter;
import dev.plusminus.storage.Reads;
import java.io.Serializable;
import java.util.Iterator;
import java.util.List;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.catalyst.InternalRow;

/**
 * One scan for an audit: the tally of every row, and the values themselves, or a uniform sample of
 * them where there are more than the driver should hold.
 */
public record AllValues(Tally whole, Values values) {
  public static final int MOST = 4_000_000;

  private record Found(Tally whole, Values kept, double limit, Reads reads)
      implements Serializable {}

  public static AllValues read(Selection selection, Passes passes, long seed) {
    Observation observation = selection.observation();
    List<Found> parts =
        passes.scan(
            "a full scan for the audit",
            () -> {
              JavaRDD<InternalRow> rows = RowScan.of(selection.rows()).rows().toJavaRDD();
              int each = Math.max(1024, MOST / Math.max(1, rows.getNumPartitions()));
              return Partitionwise.collect(
                  rows,
                  (index, scanned) -> read(scanned, observation, Seeds.derive(seed, index), each));
            });
    passes.count(parts.stream().map(Found::reads), 1);
    Tally whole = new Tally();
    parts.forEach(part -> whole.merge(part.whole()));
    Values values = new Values();
    values.addInOrder(
        parts.stream().map(Found::kept).toList(),
        parts.stream().mapToDouble(Found::limit).min().orElse(1));
    return new AllValues(whole, values.trimmed());
  }

  private static Found read(
      Iterator<InternalRow> rows, Observation observation, long stream, int most) {
    ReadMeter read = new ReadMeter();
    Tally whole = new Tally();
    Values kept = new Values();
    double limit = 1;
    for (long index = 0; rows.hasNext(); index++) {
      InternalRow row = rows.next();
      double value = observation.read(row);
      GroupKey group = observation.key(row);
      whole.addRow(group, value, RowValue.isNotANumber(value), false);
      double key = Seeds.uniform(stream, index);
      if (key < limit) {
        kept.add(key, value, group);
        if (kept.size() > most) {
          limit *= 0.75;
          kept = kept.below(limit);
        }
      }
    }
    return new Found(whole, kept.trimmed(), limit, read.read());
  }
}
