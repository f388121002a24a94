package dev.plusminus.scan;

import dev.plusminus.storage.Reads;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Accounts for Spark's own scans of one population. */
public final class Passes {
  private final Jobs jobs;
  private final @Nullable FileScan files;
  private final java.util.function.LongSupplier columnBytes;
  private long knownBytes;

  /**
   * Prepares the accounts.
   *
   * @param files the population's files, if it is a plain scan
   * @param columnBytes for Parquet, the size of the columns that are read, and otherwise 0. It
   *     stands in for Hadoop's count, which misses vectored reads
   */
  public Passes(Jobs jobs, @Nullable FileScan files, java.util.function.LongSupplier columnBytes) {
    this.jobs = jobs;
    this.files = files;
    this.columnBytes = columnBytes;
  }

  /** Runs a query that scans the input, and refuses its answer if a file changed on the way. */
  public <T> T scan(String what, Supplier<T> action) {
    // Footers first: a truncated file is then named, and no timeout can fall after a finished scan.
    knownBytes = columnBytes.getAsLong();
    return jobs.query(
        what,
        () -> {
          try {
            return action.get();
          } finally {
            if (files != null && jobs.budget().nanosLeft() > 0) {
              jobs.budget().countReads(0, files.checkUnchanged());
            }
          }
        });
  }

  /** Counts a scan of {@code share} of the input, for which its tasks reported these reads. */
  public void count(Stream<Reads> reported, double share) {
    Reads reads = reported.reduce(Reads.NONE, Reads::plus);
    long least = reads.requests() > 0 ? 0 : Math.round(share * knownBytes);
    jobs.budget().countReads(Math.max(reads.bytes(), least), reads.requests());
  }

  /** Whether a second scan is sure to give the same rows in the same order. */
  public boolean isRepeatable() {
    return files != null;
  }

  /** Whether the input is small enough for counting its rows to cost next to nothing. */
  public boolean isSmall() {
    return files != null && files.bytes() <= 32 << 20;
  }

  public Jobs jobs() {
    return jobs;
  }
}
