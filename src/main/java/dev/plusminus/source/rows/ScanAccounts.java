package dev.plusminus.source.rows;

import dev.plusminus.source.FileScan;
import dev.plusminus.spark.Jobs;
import dev.plusminus.storage.Reads;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Accounts for Spark's own scans of one population. */
public final class ScanAccounts {
  private final Jobs jobs;
  private final Optional<FileScan> files;
  private final long knownBytes;

  /**
   * Prepares the accounts.
   *
   * @param files the population's files, if it is a plain scan
   * @param knownBytes stands in for Hadoop's count, which misses vectored reads; or 0
   */
  public ScanAccounts(Jobs jobs, Optional<FileScan> files, long knownBytes) {
    this.jobs = jobs;
    this.files = files;
    this.knownBytes = knownBytes;
  }

  /** Runs a query that scans the input, and refuses its answer if a file changed on the way. */
  public <T> T scan(String what, Supplier<T> action) {

    return jobs.read(
        what,
        () -> {
          try {
            return action.get();
          } finally {
            if (files.isPresent() && jobs.budget().nanosLeft() > 0) {
              files.get().checkUnchanged();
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
    return files.isPresent();
  }

  /** Whether the input is small enough for counting its rows to cost next to nothing. */
  public boolean isSmall() {
    return files.isPresent() && files.get().bytes() <= 32 << 20;
  }

  public Jobs jobs() {
    return jobs;
  }
}
