package dev.plusminus.plan.query;

import dev.plusminus.stats.GroupKey;
import dev.plusminus.stats.Moments;
import dev.plusminus.stats.Observation;
import dev.plusminus.stats.Tally;
import dev.plusminus.stats.UnitTotals;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import org.apache.spark.sql.vectorized.ColumnarBatch;

/** Reduces the rows of one block to one unit: a vector of totals for each group. */
final class BlockTotals {
  private final boolean grouped;
  private final ValueBuffer buffer;
  private final Map<GroupKey, Sums> groups = new LinkedHashMap<>();
  private final int width;
  private Sums ungrouped;
  private long skipped;
  private long notANumber;

  /** Sums about the first row, so that a large mean costs no digits. */
  private static final class Sums {
    final double[] origins;
    final double[] excesses;
    long count;

    Sums(int width) {
      origins = new double[width];
      excesses = new double[width];
    }

    UnitTotals addTo(Moments moments) {
      if (count == 0) {
        return UnitTotals.EMPTY;
      }
      double[] means = new double[origins.length];
      Arrays.setAll(means, i -> origins[i] + excesses[i] / count);
      moments.add(means, count);
      return new UnitTotals(count, means);
    }
  }

  BlockTotals(RowWork work) {
    this.buffer = new ValueBuffer(work, this::addAll);
    this.grouped = !work.groupTypes().isEmpty();
    this.width = work.values().size();
    this.ungrouped = new Sums(width);
  }

  /** As {@link ValueBuffer#addColumns}. */
  void addColumns(ColumnarBatch batch, int from, int to) {
    buffer.addColumns(batch, from, to);
  }

  private void addAll(double[] values, int count, long withoutValue, long ofWhichNotANumber) {
    skipped += withoutValue;
    notANumber += ofWhichNotANumber;
    double origin = ungrouped.count == 0 ? values[0] : ungrouped.origins[0];
    // One running sum, so that the rounding does not depend on where batches end.
    double excess = ungrouped.excesses[0];
    for (int i = 0; i < count; i++) {
      excess += values[i] - origin;
    }
    ungrouped.origins[0] = origin;
    ungrouped.excesses[0] = excess;
    ungrouped.count += count;
  }

  void add(Observation row) {
    Sums sums = ungrouped;
    if (grouped) {
      sums = groups.computeIfAbsent(row.key, key -> new Sums(width));
      GroupKey.checkCount(groups.size());
    }
    if (!row.hasValue()) {
      skipped++;
      notANumber += row.heldNotANumber() ? 1 : 0;
      return;
    }
    if (sums.count++ == 0) {
      System.arraycopy(row.values, 0, sums.origins, 0, width);
    }
    for (int i = 0; i < width; i++) {
      sums.excesses[i] += row.values[i] - sums.origins[i];
    }
  }

  /** Adds the block to a tally, gives its totals over all groups, and starts on the next. */
  UnitTotals endBlock(Tally tally) {
    UnitTotals all = ungrouped.addTo(tally.of(GroupKey.ALL));
    for (Map.Entry<GroupKey, Sums> group : groups.entrySet()) {
      all = all.plus(group.getValue().addTo(tally.of(group.getKey())));
    }
    tally.addUnits(1);
    tally.skip(skipped, notANumber);
    ungrouped = new Sums(width);
    groups.clear();
    skipped = 0;
    notANumber = 0;
    return all;
  }
}
