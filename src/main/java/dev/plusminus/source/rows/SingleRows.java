package dev.plusminus.source.rows;

import dev.plusminus.stats.GroupKey;
import dev.plusminus.stats.Observation;
import dev.plusminus.stats.Sample;
import java.io.Serializable;
import java.util.AbstractList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Single rows' values, each with its key, for the driver to take one at a time. */
public final class SingleRows implements Serializable {
  private static final long serialVersionUID = 1;

  /** One query brings the driver no more values than about this. */
  static final int MOST = 1 << 20;

  private double[] keys = new double[16];

  /** Each row's values in turn. */
  private double[] values = new double[keys.length];

  private GroupKey @Nullable [] groups;
  private transient @Nullable Map<GroupKey, GroupKey> shared;
  private int size;
  private int next;

  void add(double key, Observation row) {

    GroupKey group = row.key;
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

    // Serialisation makes all NaNs alike, so one from the data travels as an infinity, which no
    // value is.
    values[size++] = row.heldNotANumber() ? Double.POSITIVE_INFINITY : row.value;
  }

  SingleRows trimmed() {
    resize(size);
    return this;
  }

  private void resize(int capacity) {
    keys = Arrays.copyOf(keys, capacity);
    values = Arrays.copyOf(values, capacity);
    groups = groups == null ? null : Arrays.copyOf(groups, capacity);
  }

  private Observation get(int index) {
    Observation row = new Observation(values[index]);
    if (!hasValue(index)) {
      row.value = Double.isNaN(row.value) ? Observation.MISSING : Double.NaN;
    }
    row.key = groups == null ? GroupKey.ALL : groups[index];
    return row;
  }

  private boolean hasValue(int index) {
    return Double.isFinite(values[index]);
  }

  /** Appends the values of other lists whose keys are below {@code limit}, in key order. */
  void addInOrder(List<SingleRows> lists, double limit) {
    SingleRows all = new SingleRows();
    for (SingleRows list : lists) {
      all.copy(list, IntStream.range(0, list.size).filter(i -> list.keys[i] < limit).toArray());
    }
    copy(all, Reserve.order(all.keys, all.size));
  }

  private void copy(SingleRows from, int[] indices) {
    for (int i : indices) {
      add(from.keys[i], from.get(i));
    }
  }

  /** Drops the values whose keys are not below {@code limit}. */
  SingleRows below(double limit) {
    SingleRows kept = new SingleRows();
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
      if (emptyIsUnit || hasValue(i)) {
        return true;
      }
    }
    return false;
  }

  long withValue() {
    return IntStream.range(0, size).filter(this::hasValue).count();
  }

  /** Moves values into a sample until it has {@code target} units, or none are left. */
  void feed(Sample sample, long target, boolean emptyIsUnit) {
    for (; next < size && (sample.size() < target || !hasUnit(emptyIsUnit)); next++) {
      sample.addRow(get(next), emptyIsUnit);
    }
  }

  /** A view that makes each row as it is asked for. */
  public List<Observation> asList() {
    return new AbstractList<>() {
      @Override
      public Observation get(int index) {
        return SingleRows.this.get(index);
      }

      @Override
      public int size() {
        return size;
      }
    };
  }
}
