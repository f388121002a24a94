package dev.plusminus.design;

import dev.plusminus.stats.Seeds;

/**
 * A random order of some positions, of which every beginning is evenly spread.
 *
 * <p>The positions are halved, and the halves again. Each part deals its draws to its two halves in
 * proportion to their sizes, from a random start. So after t draws a half of a of the s positions
 * has t·a/s of them on average, and each position is among them with probability exactly t/s.
 */
final class SpreadOrder {
  private SpreadOrder() {}

  /** The position of draw {@code turn}, from 0, among {@code size}. */
  static long position(long stream, long size, long turn) {
    long from = 0;
    for (long part = 1; size > 1; ) {
      long left = size / 2;
      long start = (long) (Seeds.uniform(stream, part) * size);
      long before = (Math.multiplyExact(turn, left) + start) / size;
      if ((Math.multiplyExact(turn + 1, left) + start) / size > before) {
        turn = before;
        size = left;
        part = 2 * part;
      } else {
        turn -= before;
        from += left;
        size -= left;
        part = 2 * part + 1;
      }
    }
    return from;
  }
}
