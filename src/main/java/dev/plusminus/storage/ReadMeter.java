package dev.plusminus.storage;

import org.apache.hadoop.fs.FileSystem;

/** What the current thread has read since this was made. */
public final class ReadMeter {
  private static final ThreadLocal<Reads> FROM_STORES = ThreadLocal.withInitial(() -> Reads.NONE);

  private static final ThreadLocal<Long> BY_OTHERS = ThreadLocal.withInitial(() -> 0L);

  private final Reads storesBefore = FROM_STORES.get();
  private final long hadoopBefore = hadoopBytes();

  /** Counts requests that were made of an object store for this thread. */
  public static void count(Reads reads) {
    FROM_STORES.set(FROM_STORES.get().plus(reads));
  }

  /** Counts what another thread has read for this one: of stores, and as Hadoop reports it. */
  static void countForOthers(Reads stores, long hadoopBytes) {
    count(stores);
    BY_OTHERS.set(BY_OTHERS.get() + hadoopBytes);
  }

  /** What went to and from object stores, which is counted request by request. */
  public Reads fromStores() {
    return FROM_STORES.get().plus(new Reads(-storesBefore.bytes(), -storesBefore.requests()));
  }

  /** The same if there was any, and otherwise the reader's own count. */
  public Reads orElse(Reads counted) {
    return fromStores().requests() > 0 ? fromStores() : counted;
  }

  /** For a reader that does not count: the bytes of any file system, as Hadoop reports them. */
  public Reads read() {
    return new Reads(hadoopBytes() - hadoopBefore, fromStores().requests());
  }

  @SuppressWarnings("deprecation") // Its replacement has no figures by thread.
  private static long hadoopBytes() {
    return BY_OTHERS.get()
        + FileSystem.getAllStatistics().stream()
            .mapToLong(statistics -> statistics.getThreadStatistics().getBytesRead())
            .sum();
  }
}
