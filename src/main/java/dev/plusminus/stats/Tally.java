package dev.plusminus.stats;

import java.io.Serializable;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What some sampling units add up to. Executors fill tallies, and the driver merges them. */
public final class Tally implements Serializable {
  private static final long serialVersionUID = 1;

  private final Map<GroupKey, Accumulator> groups = new HashMap<>(2);

  /** That of {@link GroupKey#ALL} again, since a rule may look at it after each row. */
  private @Nullable Accumulator ungrouped;

  private long units;
  private long skipped;
  private long notANumber;

  /** The moments of a group, which exists from now on. Count new units with {@link #addUnits}. */
  public Moments of(GroupKey key) {
    return (Moments) of(key, Accumulator.Kind.MERGED);
  }

  private Accumulator of(GroupKey key, Accumulator.Kind kind) {
    Accumulator own = find(key);
    if (own == null) {
      GroupKey.checkCount(kind == Accumulator.Kind.MERGED ? groups.size() + 1 : 0);
      own = kind.empty();
      groups.put(key, own);
      ungrouped = key.isAll() ? own : ungrouped;
    }
    return own;
  }

  /** Null if no row of the group was seen. */
  @Nullable Accumulator find(GroupKey key) {
    return key.isAll() ? ungrouped : groups.get(key);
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
      moments.add(row.value);
      units++;
    } else {
      skip(1, row.heldNotANumber() ? 1 : 0);
      units += emptyIsUnit ? 1 : 0;
    }
  }

  /** Adds a block as a unit. */
  public void add(UnitTotals block, Accumulator.Kind kind) {
    block.groups().forEach((key, totals) -> of(key, kind).update(totals));
    units++;
    skip(block.skipped(), block.notANumber());
  }

  /** Counts rows without a value, of which {@code ofWhichNotANumber} held NaN. */
  public void skip(long count, long ofWhichNotANumber) {
    skipped += count;
    notANumber += ofWhichNotANumber;
  }

  public void merge(Tally other) {
    other.groups.forEach((key, theirs) -> of(key, theirs.kind()).merge(theirs));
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
    return ungrouped != null && groups.size() == 1
        ? ungrouped.rows()
        : groups.values().stream().mapToLong(Accumulator::rows).sum();
  }

  public long skipped() {
    return skipped;
  }

  public long notANumber() {
    return notANumber;
  }
}
