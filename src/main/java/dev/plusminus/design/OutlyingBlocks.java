package dev.plusminus.design;

import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/**
 * Sorts zones by how far their metadata stands from the rest of the table's.
 *
 * <p>A small sample is likely to miss a few blocks that are far higher, lower, larger or smaller
 * than the others, and then its interval misses too. Metadata shows such blocks without reading
 * them. It only decides which stratum a block is in, so wrong statistics cost coverage of that kind
 * and never bias the estimate.
 */
final class OutlyingBlocks {
  private static final int MOST_SURVEYED = 4096;

  /** A value stands out beyond this many times the gap between the 10th and 90th percentiles. */
  private static final double FENCE = 2;

  private static final int FURTHEST = 8;

  private final BlockStatistics zones;
  private final Band lows;
  private final Band highs;
  private final double typicalSize;
  private final double leastStep;

  /**
   * How a zone stands out. Each figure is 0 for an ordinary zone, and goes up by one for every
   * factor of four in distance.
   *
   * @param tail by its most extreme value: positive if high, negative if low
   * @param shift 1 if even its least value is high, −1 if even its greatest is low
   * @param size positive if its blocks have many values, −1 if they have few
   */
  record Kind(int tail, int shift, int size) {
    static final Kind ORDINARY = new Kind(0, 0, 0);

    /** How many times more densely than ordinary blocks these are drawn. */
    double density() {
      return Math.pow(4, Math.abs(tail) + Math.max(0, size)) * (shift == 0 ? 1 : 2);
    }
  }

  /** The 10th and 90th percentiles of a figure over the blocks; NaN if no block has it. */
  private record Band(double from, double to) {
    double width() {
      return to - from;
    }
  }

  OutlyingBlocks(BlockStatistics zones) {
    this.zones = zones;
    lows = band(zones::low);
    highs = band(zones::high);
    double[] sizes = survey(zone -> zones.size(zone) > 0 ? zones.size(zone) : Double.NaN);
    typicalSize = sizes.length == 0 ? 1 : sizes[sizes.length / 2];
    // Where nearly all blocks have the same extremes, the table's own range sets the scale.
    double range = highs.to() - lows.from();
    if (range == 0) {
      for (int zone = 0; zone < zones.count(); zone++) {
        double distance = Math.max(zones.high(zone) - highs.to(), lows.from() - zones.low(zone));
        range = distance > range && Double.isFinite(distance) ? distance : range;
      }
      range /= 16;
    }
    leastStep = range / 16;
  }

  private Band band(IntToDoubleFunction figure) {
    double[] values = survey(figure);
    return values.length == 0
        ? new Band(Double.NaN, Double.NaN)
        : new Band(values[values.length / 10], values[values.length - 1 - values.length / 10]);
  }

  /** The figure at blocks spread over the table by the golden ratio, which no period can match. */
  private double[] survey(IntToDoubleFunction figure) {
    long blocks = zones.blocks();
    return IntStream.range(0, (int) Math.min(blocks, MOST_SURVEYED))
        .mapToLong(i -> blocks <= MOST_SURVEYED ? i : (long) (i * 0.6180339887498949 % 1 * blocks))
        .mapToDouble(block -> figure.applyAsDouble(zones.zoneOf(block)))
        .filter(Double::isFinite)
        .sorted()
        .toArray();
  }

  Kind kindOf(int zone) {
    double low = zones.low(zone);
    double high = zones.high(zone);
    double highStep = FENCE * Math.max(highs.width(), leastStep);
    double lowStep = FENCE * Math.max(lows.width(), leastStep);
    int above = level((high - highs.to()) / highStep);
    int below = level((lows.from() - low) / lowStep);
    // A block is also shifted if all of it lies in one end quarter of an ordinary block's range.
    double quarter = (highs.from() - lows.to()) / 4;
    boolean raised =
        low - lows.to() > FENCE * lows.width() + Math.max(0, Math.min(leastStep, quarter))
            || (quarter > 0 && low > highs.from() - quarter);
    boolean lowered =
        highs.from() - high > FENCE * highs.width() + Math.max(0, Math.min(leastStep, quarter))
            || (quarter > 0 && high < lows.to() + quarter);
    double relativeSize = zones.size(zone) / typicalSize;
    int size = relativeSize < 0.5 ? -1 : level(relativeSize / 3);
    // The extremes of a small block are narrow by chance.
    int shift = size < 0 && above == 0 && below == 0 ? 0 : raised ? 1 : lowered ? -1 : 0;
    int tail = above >= below ? above : -below;
    return tail == 0 && shift == 0 && size == 0 ? Kind.ORDINARY : new Kind(tail, shift, size);
  }

  /** 0 up to 1, and for NaN; 1 up to 4; 2 up to 16; and so on. */
  private static int level(double distance) {
    return distance > 1 ? Math.min(FURTHEST, 1 + Math.getExponent(distance) / 2) : 0;
  }
}
