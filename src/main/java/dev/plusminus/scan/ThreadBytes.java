package dev.plusminus.scan;

import org.apache.hadoop.fs.FileSystem;

/** The bytes that Hadoop's file systems have read on this thread since this was made. */
public final class ThreadBytes {
  private final long before = total();

  public long read() {
    return total() - before;
  }

  @SuppressWarnings("deprecation") // Its replacement has no figures by thread.
  private static long total() {
    return FileSystem.getAllStatistics().stream()
        .mapToLong(statistics -> statistics.getThreadStatistics().getBytesRead())
        .sum();
  }
}
