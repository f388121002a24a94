package dev.plusminus.measure;

import dev.plusminus.stats.GroupKey;
import dev.plusminus.stats.Moments;
import dev.plusminus.stats.Tally;
import java.util.HashMap;
import java.util.Map;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.vectorized.ColumnVector;

/** Reduces the rows of one block to one unit: each group's mean and count. */
public final class BlockTotals {
  private final Observation observation;
  private final boolean grouped;
  private final ValueBuffer buffer;
  private final Map<GroupKey, Total> groups = new HashMap<>();
  private Total ungrouped = new Total();
  private long skipped;
  private long notANumber;

  /** Sums about the first value, so that a large mean costs no digits. */
  private static final class Total {
    double origin;
    double excess;
    long count;

    void addTo(Moments moments) {
      if (count > 0) {
        moments.add(origin + excess / count, count);
      }
    }
  }

  public BlockTotals(Observation observation) {
    this.observation = observation;
    this.buffer = new ValueBuffer(observation, this::addAll);
    this.grouped = !observation.groupTypes().isEmpty();
  }

  /** Adds a stretch of a plain numeric measure's column. */
  public void addColumn(ColumnVector column, int from, int to) {
    buffer.addColumn(column, from, to);
  }

  private void addAll(double[] values, int count, long withoutValue, long ofWhichNotANumber) {
    skipped += withoutValue;
    notANumber += ofWhichNotANumber;
    double origin = ungrouped.count == 0 ? values[0] : ungrouped.origin;
    // One running sum, so that the rounding does not depend on where batches end.
    double excess = ungrouped.excess;
    for (int i = 0; i < count; i++) {
      excess += values[i] - origin;
    }
    ungrouped.origin = origin;
    ungrouped.excess = excess;
    ungrouped.count += count;
  }

  public void add(InternalRow row) {
    double value = observation.read(row);
    Total total = ungrouped;
    if (grouped) {
      total = groups.computeIfAbsent(observation.key(row), key -> new Total());
      GroupKey.checkCount(groups.size());
    }
    if (Double.isNaN(value)) {
      skipped++;
      notANumber += RowValue.isNotANumber(value) ? 1 : 0;
      return;
    }
    if (total.count++ == 0) {
      total.origin = value;
    }
    total.excess += value - total.origin;
  }

  /** Adds the block to a tally, and starts on the next. */
  public void endBlock(Tally tally) {
    ungrouped.addTo(tally.of(GroupKey.ALL));
    groups.forEach((key, total) -> total.addTo(tally.of(key)));
    tally.addUnits(1);
    tally.skip(skipped, notANumber);
    ungrouped = new Total();
    groups.clear();
    skipped = 0;
    notANumber = 0;
  }
}
