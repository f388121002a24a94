package dev.plusminus.rows;

import static java.util.Objects.requireNonNull;

import dev.plusminus.measure.Observation;
import dev.plusminus.measure.RowValue;
import dev.plusminus.scan.Steps;
import dev.plusminus.scan.Wire;
import dev.plusminus.stats.Tally;
import dev.plusminus.storage.Reads;
import java.io.Serializable;
import java.util.function.Function;
import org.apache.spark.sql.catalyst.InternalRow;
import org.jspecify.annotations.Nullable;

/** What one partition gives for a stretch of keys. */
final class Slice implements Serializable {
  private static final long serialVersionUID = 1;

  final Tally setAside = new Tally();
  final Tally bulk = new Tally();
  final Values singles = new Values();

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
      Steps steps,
      Observation observation,
      boolean emptyIsUnit)
      implements Serializable {

    /** For use in one task. */
    Keys.Sink into(Slice slice, Runnable onSingleUnit) {
      Function<InternalRow, @Nullable InternalRow> measure = steps.compile();
      return (key, scanned) -> {
        InternalRow row = requireNonNull(measure.apply(scanned));
        if (key < bulkTo) {
          observation.addRow(row, key < asideTo ? slice.setAside : slice.bulk, emptyIsUnit);
        } else {
          double value = observation.read(row);
          boolean isUnit = emptyIsUnit || !Double.isNaN(value);
          if (isUnit || slice.singles.size() < mostEmpty) {
            slice.singles.add(key, value, observation.key(row));
          } else {
            slice.bulk.addRow(observation.key(row), value, RowValue.isNotANumber(value), false);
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
    return Wire.pack(this);
  }
}
