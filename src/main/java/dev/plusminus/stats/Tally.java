package dev.plusminus.stats;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What some sampling units add up to. Executors fill tallies, and the driver merges them. */
public final class Tally implements Serializable {
  private static final long serialVersionUID = 1;

  private final Moments ungrouped = new Moments();
  private final Map<GroupKey, Moments> groups = new HashMap<>(2);
  private final List<UnitTotals> kept = new ArrayList<>(0);
  private long units;
  private long skipped;
  private long notANumber;

  /** The moments of a group, which exists from now on. Count new units with {@link #addUnits}. */
  public Moments of(GroupKey key) {
    return key.values().isEmpty() ? ungrouped : groups.computeIfAbsent(key, k -> newGroup());
  }

  private Moments newGroup() {
    GroupKey.checkCount(groups.size() + 1);
    return new Moments();
  }

  /** The moments of a group, or null if no row of it was seen. */
  public @Nullable Moments find(GroupKey key) {
    return key.values().isEmpty() ? ungrouped : groups.get(key);
  }

  /** Counts drawn units, whether or not they gave any group a value. */
  public void addUnits(long count) {
    units += count;
  }

  /**
   * Adds a row as a unit. One without a value is skipped, and is a unit only if {@code
   * emptyIsUnit}.
   */
  public void addRow(Observation row, boolean emptyIsUnit) {
    Moments moments = of(row.key);
    if (row.hasValue()) {
      moments.add(row.values);
      units++;
    } else {
      skip(1, row.heldNotANumber() ? 1 : 0);
      units += emptyIsUnit ? 1 : 0;
    }
  }

  /**
   * Keeps a block of a query, whose many totals have no joint moments here. Count it as any other.
   */
  public void keep(UnitTotals block) {
    if (!block.groups().isEmpty()) {
      kept.add(block);
    }
  }

  List<UnitTotals> kept() {
    return kept;
  }

  /** Counts rows without a value, of which {@code ofWhichNotANumber} held NaN. */
  public void skip(long count, long ofWhichNotANumber) {
    skipped += count;
    notANumber += ofWhichNotANumber;
  }

  public void merge(Tally other) {
    ungrouped.merge(other.ungrouped);
    other.groups.forEach((key, moments) -> of(key).merge(moments));
    kept.addAll(other.kept);
    units += other.units;
    skip(other.skipped, other.notANumber);
  }

  public Set<GroupKey> groups() {
    return groups.keySet();
  }

  public long units() {
    return units;
  }

  /** Rows that have a value. */
  public long rows() {
    long rows = ungrouped.rows();
    for (Moments moments : groups.values()) {
      rows += moments.rows();
    }
    return rows;
  }

  public long skipped() {
    return skipped;
  }

  public long notANumber() {
    return notANumber;
  }
}
