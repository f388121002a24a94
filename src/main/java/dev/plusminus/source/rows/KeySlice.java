package dev.plusminus.source.rows;

import dev.plusminus.spark.Serialization;
import dev.plusminus.stats.Observation;
import dev.plusminus.stats.Tally;
import dev.plusminus.storage.Reads;
import java.io.Serializable;
import java.util.function.Function;

/** What one partition gives for a stretch of keys. */
final class KeySlice implements Serializable {
  private static final long serialVersionUID = 1;

  final Tally setAside = new Tally();
  final Tally bulk = new Tally();
  final SingleRows singles = new SingleRows();

  /** Every row with a key below this has been evaluated. */
  double completeTo;

  /** After a scan: the reserve has every further row with a key below this. */
  double reserveTo;

  long partitionRows;
  Reads reads = Reads.NONE;

  /**
   * A stretch of keys. Rows below {@code asideTo} are set aside, those below {@code bulkTo} are
   * reduced on the executor, and those below {@code to} come to the driver as single values. Once a
   * partition has sent {@code mostEmpty} rows, those without a value are only counted.
   */
  record Stretch(
      double from,
      double asideTo,
      double bulkTo,
      double to,
      int mostEmpty,
      RowSource.Reader reader,
      boolean emptyIsUnit)
      implements Serializable {

    /** For use in one task. */
    RandomKeys.Sink into(KeySlice slice, Runnable onSingleUnit) {
      Function<Object, Observation> observe = reader.observations();
      return (key, scanned) -> {
        Observation row = observe.apply(scanned);
        if (key < bulkTo) {
          (key < asideTo ? slice.setAside : slice.bulk).addRow(row, emptyIsUnit);
        } else {
          boolean isUnit = emptyIsUnit || row.hasValue();
          if (isUnit || slice.singles.size() < mostEmpty) {
            slice.singles.add(key, row);
          } else {
            slice.bulk.addRow(row, false);
          }
          if (isUnit) {
            onSingleUnit.run();
          }
        }
      };
    }
  }

  byte[] pack() {
    singles.trimmed();
    return Serialization.pack(this);
  }
}
