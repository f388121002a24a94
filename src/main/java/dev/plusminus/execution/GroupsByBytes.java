package dev.plusminus.execution;

import java.util.Arrays;
import java.util.function.ToIntFunction;
import org.apache.spark.sql.catalyst.expressions.UnsafeRow;
import org.apache.spark.unsafe.Platform;

/**
 * Finds the number of a row's group by the bytes of its key, eight at a time. A {@code HashMap} of
 * Spark's rows takes several times as long, and this is done for every row.
 */
final class GroupsByBytes {
  private static final long GOLDEN = 0x9E3779B97F4A7C15L;

  private final ToIntFunction<UnsafeRow> open;

  /** Each key's count of words, and then those. A slot points here, and 0 is for an empty one. */
  private long[] words = new long[64];

  private int used = 1;
  private int[] slots = new int[64];
  private int[] groups = new int[slots.length];
  private int size;
  private int last;

  /** {@code open} gives the number for a key that is new. */
  GroupsByBytes(ToIntFunction<UnsafeRow> open) {
    this.open = open;
  }

  int of(UnsafeRow key) {
    // Neighbouring rows often have one key.
    if (slots[last] == 0 || !holds(last, key)) {
      long hash = 0;
      for (int i = 0; i < key.getSizeInBytes() / Long.BYTES; i++) {
        hash = mix(hash, word(key, i));
      }
      for (last = slotOf(hash); slots[last] == 0 || !holds(last, key); last = next(last)) {
        if (slots[last] == 0) {
          add(key);
          return of(key);
        }
      }
    }
    return groups[last];
  }

  private static long word(UnsafeRow key, int i) {
    return Platform.getLong(key.getBaseObject(), key.getBaseOffset() + (long) Long.BYTES * i);
  }

  private static long mix(long hash, long word) {
    return (Long.rotateLeft(hash, 29) ^ word) * GOLDEN;
  }

  private int slotOf(long hash) {
    return (int) (hash >>> Long.numberOfLeadingZeros(slots.length - 1));
  }

  private int next(int slot) {
    return (slot + 1) & (slots.length - 1);
  }

  private boolean holds(int slot, UnsafeRow key) {
    int at = slots[slot];
    int count = key.getSizeInBytes() / Long.BYTES;
    if (words[at] != count) {
      return false;
    }
    long difference = 0;
    for (int i = 0; i < count; i++) {
      difference |= words[at + 1 + i] ^ word(key, i);
    }
    return difference == 0;
  }

  private void add(UnsafeRow key) {
    int count = key.getSizeInBytes() / Long.BYTES;
    if (used + 1 + count > words.length) {
      words = Arrays.copyOf(words, 2 * (used + 1 + count));
    }
    groups[last] = open.applyAsInt(key);
    slots[last] = used;
    words[used++] = count;
    for (int i = 0; i < count; i++) {
      words[used++] = word(key, i);
    }
    if (++size > slots.length / 4) {
      grow();
    }
  }

  private void grow() {
    int[] oldSlots = slots;
    int[] oldGroups = groups;
    slots = new int[2 * oldSlots.length];
    groups = new int[slots.length];
    for (int old = 0; old < oldSlots.length; old++) {
      int at = oldSlots[old];
      if (at != 0) {
        long hash = 0;
        for (int i = 1; i <= words[at]; i++) {
          hash = mix(hash, words[at + i]);
        }
        int slot = slotOf(hash);
        while (slots[slot] != 0) {
          slot = next(slot);
        }
        slots[slot] = at;
        groups[slot] = oldGroups[old];
      }
    }
  }
}
