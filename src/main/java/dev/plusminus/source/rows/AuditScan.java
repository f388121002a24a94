package dev.plusminus.source.rows;

import dev.plusminus.stats.Observation;
import dev.plusminus.stats.Seeds;
import dev.plusminus.stats.Tally;
import dev.plusminus.storage.ReadMeter;
import dev.plusminus.storage.Reads;
import java.io.Serializable;
import java.util.Iterator;
import java.util.List;
import java.util.function.Function;
import org.apache.spark.api.java.JavaRDD;

/**
 * One scan for an audit: the tally of every row, and the values themselves, or a uniform sample of
 * them where there are more than the driver should hold.
 */
public record AuditScan(Tally whole, SingleRows values) {

  /** So many values take some tens of megabytes on the driver. */
  public static final int MOST = 4_000_000;

  private record Found(Tally whole, SingleRows kept, double limit, Reads reads)
      implements Serializable {}

  public static AuditScan read(RowSource source, long seed) {
    ScanAccounts accounts = source.accounts();
    RowSource.Reader observation = source.reader();
    List<Found> parts =
        accounts.scan(
            "a full scan for the audit",
            () -> {
              JavaRDD<Object> rows = source.rows();
              int each = Math.max(1024, MOST / Math.max(1, rows.getNumPartitions()));
              return Partitionwise.collect(
                  rows,
                  (index, scanned) -> read(scanned, observation, Seeds.derive(seed, index), each));
            });
    accounts.count(parts.stream().map(Found::reads), 1);
    Tally whole = new Tally();
    parts.forEach(part -> whole.merge(part.whole()));
    SingleRows values = new SingleRows();
    values.addInOrder(
        parts.stream().map(Found::kept).toList(),
        parts.stream().mapToDouble(Found::limit).min().orElse(1));
    return new AuditScan(whole, values.trimmed());
  }

  private static Found read(Iterator<Object> rows, RowSource.Reader reader, long stream, int most) {
    Function<Object, Observation> observe = reader.observations();
    ReadMeter read = new ReadMeter();
    Tally whole = new Tally();
    SingleRows kept = new SingleRows();
    double limit = 1;
    for (long index = 0; rows.hasNext(); index++) {
      Observation row = observe.apply(rows.next());
      whole.addRow(row, false);
      double key = Seeds.uniform(stream, index);
      if (key < limit) {
        kept.add(key, row);
        if (kept.size() > most) {
          limit *= 0.75;
          kept = kept.below(limit);
        }
      }
    }
    return new Found(whole, kept.trimmed(), limit, read.read());
  }
}
