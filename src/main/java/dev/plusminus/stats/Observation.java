package dev.plusminus.stats;

/**
 * What one row gives: its group and its value, or NaN. A reader fills the same one for row after
 * row.
 */
public final class Observation {
  /** The bits of a NaN that no arithmetic gives, and that stands for a null. */
  private static final long MISSING_BITS = 0x7ff8_dead_0000_0000L;

  public static final double MISSING = Double.longBitsToDouble(MISSING_BITS);

  public double value;
  public GroupKey key = GroupKey.ALL;

  public Observation(double value) {
    this.value = value;
  }

  public boolean hasValue() {
    return !Double.isNaN(value);
  }

  /** Whether the row is skipped for a NaN in the data, and not for a null. */
  public boolean heldNotANumber() {
    return !hasValue() && Double.doubleToRawLongBits(value) != MISSING_BITS;
  }
}
