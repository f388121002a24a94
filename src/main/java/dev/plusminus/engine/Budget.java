package dev.plusminus.engine;

import dev.plusminus.rule.Stop;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Counts what one run spends, and stops it at its limits on queries and time. */
public final class Budget {
  private final int maxQueries;
  private final long timeoutNanos;
  private final long start = System.nanoTime();
  private int queries;
  private int metadataQueries;
  private long bytesRead;
  private long storageRequests;

  /** The clock starts now. */
  public Budget(int maxQueries, @Nullable Duration timeout) {
    this.maxQueries = maxQueries;
    this.timeoutNanos = timeout == null ? Long.MAX_VALUE : TimeUnit.NANOSECONDS.convert(timeout);
  }

  /** Counts a query that is about to start, or stops the run. */
  public void beginQuery() {
    if (queries >= maxQueries) {
      throw Stop.budget("--max-queries");
    }
    checkTime();
    queries++;
  }

  public void checkTime() {
    if (nanosLeft() <= 0) {
      throw Stop.budget("--timeout");
    }
  }

  public void countMetadataQueries(int count) {
    metadataQueries += count;
  }

  public void countReads(long bytes, long requests) {
    bytesRead += bytes;
    storageRequests += requests;
  }

  public long nanosLeft() {
    return timeoutNanos - (System.nanoTime() - start);
  }

  int queriesLeft() {
    return maxQueries - queries;
  }

  public int queries() {
    return queries;
  }

  public int metadataQueries() {
    return metadataQueries;
  }

  public long bytesRead() {
    return bytesRead;
  }

  public long storageRequests() {
    return storageRequests;
  }

  public double seconds() {
    return (System.nanoTime() - start) / 1e9;
  }
}
