package dev.plusminus.rows;

import dev.plusminus.measure.RowValue;
import dev.plusminus.stats.GroupKey;
import dev.plusminus.stats.Sample;
import java.io.Serializable;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Single rows' values, each with its key, for the driver to take one at a time. */
public final class Values implements Serializable {
  private static final long serialVersionUID = 1;

  /** One query brings the driver no more values than about this. */
  static final int MOST = 1 << 20;

  private double[] keys = new double[16];
  private double[] values = new double[16];
  private GroupKey @Nullable [] groups;
  private transient @Nullable Map<GroupKey, GroupKey> shared;
  private int size;
  private int next;

  void add(double key, double value, GroupKey group) {
    // Serialisation makes all NaNs alike, so one from the data travels as an infinity, which no
    // value is.
    put(key, RowValue.isNotANumber(value) ? Double.POSITIVE_INFINITY : value, group);
  }

  private void put(double key, double value, GroupKey group) {
    if (size == keys.length) {
      resize(2 * size + 1);
    }
    if (!group.equals(GroupKey.ALL)) {
      shared = shared == null ? new HashMap<>() : shared;
      groups = groups == null ? new GroupKey[keys.length] : groups;
      groups[size] = shared.computeIfAbsent(group, same -> same);
      GroupKey.checkCount(shared.size());
    }
    keys[size] = key;
    values[size++] = value;
  }

  Values trimmed() {
    resize(size);
    return this;
  }

  private void resize(int capacity) {
    keys = Arrays.copyOf(keys, capacity);
    values = Arrays.copyOf(values, capacity);
    groups = groups == null ? null : Arrays.copyOf(groups, capacity);
  }

  private GroupKey group(int index) {
    return groups == null ? GroupKey.ALL : groups[index];
  }

  /** Appends the values of other lists whose keys are below {@code limit}, in key order. */
  void addInOrder(List<Values> lists, double limit) {
    Values all = new Values();
    for (Values list : lists) {
      all.copy(list, IntStream.range(0, list.size).filter(i -> list.keys[i] < limit).toArray());
    }
    copy(all, Reserve.order(all.keys, all.size));
  }

  private void copy(Values from, int[] indices) {
    for (int i : indices) {
      put(from.keys[i], from.values[i], from.group(i));
    }
  }

  /** Drops the values whose keys are not below {@code limit}. */
  Values below(double limit) {
    Values kept = new Values();
    kept.copy(this, IntStream.range(0, size).filter(i -> keys[i] < limit).toArray());
    return kept;
  }

  int size() {
    return size;
  }

  boolean hasNext() {
    return next < size;
  }

  /** The key of the next value, which is above those of all that were taken. */
  double nextKey() {
    return keys[next];
  }

  /** Whether a value that is still to be taken would be a unit. */
  boolean hasUnit(boolean emptyIsUnit) {
    for (int i = next; i < size; i++) {
      if (emptyIsUnit || Double.isFinite(values[i])) {
        return true;
      }
    }
    return false;
  }

  long withValue() {
    return Arrays.stream(values, 0, size).filter(Double::isFinite).count();
  }

  /** Moves values into a sample until it has {@code target} units, or none are left. */
  void feed(Sample sample, long target, boolean emptyIsUnit) {
    for (; next < size && (sample.size() < target || !hasUnit(emptyIsUnit)); next++) {
      boolean heldNotANumber = Double.isInfinite(values[next]);
      sample.addRow(
          group(next), heldNotANumber ? Double.NaN : values[next], heldNotANumber, emptyIsUnit);
    }
  }

  /** NaN where a row has no value. */
  public double[] values() {
    return Arrays.stream(values, 0, size)
        .map(value -> Double.isFinite(value) ? value : Double.NaN)
        .toArray();
  }

  public GroupKey @Nullable [] groups() {
    return groups;
  }
}
