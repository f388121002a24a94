package dev.plusminus.source.parquet;

import dev.plusminus.design.BlockStatistics;

/**
 * When reading blocks apart stops paying. The constants are rounded from timings on the benchmark's
 * tables and the flights sample, and no clock is read, so a seed keeps its answer. Times are in
 * nanoseconds of one core.
 */
final class BreakEven {
  /** Planning and starting a full scan, and opening each of its files. */
  private static final double SCAN = 150e6;

  private static final double SCAN_A_FILE = 3e6;
  private static final double SCAN_A_ROW = 13;
  private static final double BLOCK = 60e3;
  private static final double BLOCK_A_ROW = 10;
  private static final double BLOCK_A_COMPUTED_ROW = 25;

  /** Decoding, which both pay, and which is most of the cost of a wide row. */
  private static final double A_BYTE = 1;

  /** A sample must cost this many times a scan before the scan takes over. */
  private static final double CLEARLY = 1.2;

  /** Past half of the blocks an exact answer is worth the rest, whatever it costs. */
  private static final double MOST = 0.5;

  private BreakEven() {}

  /** The share of a Parquet table's blocks at which a full scan takes over. */
  static double parquet(BlockStatistics zones, long columnBytes, int files, boolean plain) {
    double decoding = A_BYTE * columnBytes;
    double scan = SCAN + SCAN_A_FILE * files + SCAN_A_ROW * zones.mostRowsInAll() + decoding;
    double allBlocks =
        BLOCK * zones.blocks()
            + (plain ? BLOCK_A_ROW : BLOCK_A_COMPUTED_ROW) * zones.mostRowsInAll()
            + decoding;
    return Math.min(MOST, CLEARLY * scan / allBlocks);
  }
}
