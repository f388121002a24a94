package dev.plusminus.source;

import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/**
 * A cache that keeps its most recently used entries, up to a total weight. Safe for many threads.
 */
public final class RecentCache<K, V> {
  private static final List<RecentCache<?, ?>> ALL =
      new java.util.concurrent.CopyOnWriteArrayList<>();

  private final Map<K, V> entries = new LinkedHashMap<>(16, 0.75f, true);
  private final long capacity;
  private final ToLongFunction<V> weigher;
  private long weight;

  public RecentCache(long capacity, ToLongFunction<V> weigher) {
    this.capacity = capacity;
    this.weigher = weigher;
    ALL.add(this);
  }

  /** Leaves this JVM knowing as little of any file as a new one does. */
  public static void emptyAll() {
    ALL.forEach(RecentCache::empty);
  }

  private synchronized void empty() {
    entries.clear();
    weight = 0;
  }

  public synchronized @Nullable V get(K key) {
    return entries.get(key);
  }

  public synchronized void put(K key, V value) {
    V replaced = entries.put(key, value);
    weight += weigher.applyAsLong(value) - (replaced == null ? 0 : weigher.applyAsLong(replaced));
    for (Iterator<V> oldest = entries.values().iterator(); weight > capacity; oldest.remove()) {
      weight -= weigher.applyAsLong(oldest.next());
    }
  }

  /** Gives the value that the key then has. */
  public synchronized V putIfAbsent(K key, V value) {
    V known = entries.get(key);
    if (known == null) {
      put(key, value);
    }
    return known == null ? value : known;
  }
}
