package dev.plusminus.design;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntToDoubleFunction;
import java.util.stream.Collectors;

/**
 * Sorts zones by how far their metadata stands from the rest of the table's.
 *
 * <p>A small sample is likely to miss a few blocks that are unlike the others, and then its
 * interval misses too. Metadata shows many such blocks without reading them.
 */
final class OutlyingBlocks {
  /** A figure stands out beyond this many times the width of its {@link Band}. */
  private static final double FENCE = 2;

  private static final int FURTHEST = 8;
  private static final int FURTHEST_OTHER = 3;
  private static final int SMALLEST = 3;

  /** A steady figure, or a share of nulls, must move by this much to count at all. */
  private static final double LEAST_CHANGE = 0.02;

  /** A label is rare below this share of the blocks, where most blocks have a common one. */
  private static final double RARE_LABEL = 0.02;

  private static final double MOSTLY = 0.8;

  private final BlockStatistics zones;
  private final List<Extremes> extremes = new ArrayList<>();
  private final List<IntToDoubleFunction> others = new ArrayList<>();
  private final double typicalSize;

  /**
   * How a zone stands out. Each figure is 0 for an ordinary zone, and goes up by one for every
   * factor of four in distance.
   *
   * @param tail by its most extreme value: positive if high, negative if low
   * @param shift 1 if even its least value is high, −1 if even its greatest is low
   * @param size positive if its blocks have many values, negative if they have few
   * @param other by any other signal
   */
  record Kind(int tail, int shift, int size, int other) {
    static final Kind ORDINARY = new Kind(0, 0, 0, 0);

    /** How many times more densely than ordinary blocks these are drawn. */
    double density() {
      return Math.pow(4, Math.abs(tail) + Math.max(0, size)) * (shift == 0 && other == 0 ? 1 : 2);
    }

    /** Whether its values may be unlike the rest, and not just more or fewer. */
    boolean isUnlike() {
      return tail != 0 || shift != 0 || other != 0;
    }
  }

  OutlyingBlocks(BlockStatistics zones) {
    this.zones = zones;
    double size =
        Band.over(zones, zone -> zones.size(zone) > 0 ? zones.size(zone) : Double.NaN).middle();
    typicalSize = Double.isNaN(size) ? 1 : size;
    for (int signal = 0; signal < zones.signals().size(); signal++) {
      Signal.Type type = zones.signals().get(signal).type();
      if (type == Signal.Type.LOW) {
        extremes.add(new Extremes(signal));
      } else if (type != Signal.Type.HIGH && zones.varies(signal)) {
        others.add(type == Signal.Type.LABEL ? rareLabels(signal) : steps(signal, type));
      }
    }
  }

  /**
   * Whether the measure's extremes differ from block to block. Where they do not, as for a flag or
   * a rating, they cannot show an incident.
   */
  boolean extremesTell() {
    return extremes.stream()
        .anyMatch(
            pair ->
                zones.signals().get(pair.signal).boundsMeasure()
                    && (pair.lows.width() > 0 || pair.highs.width() > 0));
  }

  private IntToDoubleFunction steps(int signal, Signal.Type type) {
    Band band = Band.over(zones, zone -> zones.figure(signal, zone));
    double least = LEAST_CHANGE * (type == Signal.Type.NULLS ? 1 : Math.abs(band.middle()));
    double step = FENCE * Math.max(band.width(), least);
    return zone -> band.distanceTo(zones.figure(signal, zone)) / step;
  }

  private IntToDoubleFunction rareLabels(int signal) {
    double[] surveyed = Band.ofRows(zones, zone -> zones.figure(signal, zone));
    Map<Double, Long> common =
        Arrays.stream(surveyed)
            .boxed()
            .collect(Collectors.groupingBy(label -> label, HashMap::new, Collectors.counting()));
    common.values().removeIf(count -> count < RARE_LABEL * surveyed.length);
    boolean telling =
        common.values().stream().mapToLong(count -> count).sum() >= MOSTLY * surveyed.length;
    return zone -> {
      double label = zones.figure(signal, zone);
      return telling && !Double.isNaN(label) && !common.containsKey(label) ? FENCE : 0;
    };
  }

  Kind kindOf(int zone) {
    double relativeSize = zones.size(zone) / typicalSize;
    int size =
        relativeSize < 0.5
            ? -Math.min(SMALLEST, level(0.5 / relativeSize))
            : level(relativeSize / 3);
    int tail = 0;
    int shift = 0;
    for (Extremes pair : extremes) {
      int own = pair.tail(zone);
      tail = Math.abs(own) > Math.abs(tail) ? own : tail;
      // The extremes of a small block are narrow by chance.
      shift = shift != 0 || (size < 0 && own == 0) ? shift : pair.shift(zone);
    }
    int other = 0;
    for (int i = 0; i < others.size() && size >= 0; i++) {
      other = Math.max(other, Math.min(FURTHEST_OTHER, level(others.get(i).applyAsDouble(zone))));
    }
    return tail == 0 && shift == 0 && size == 0 && other == 0
        ? Kind.ORDINARY
        : new Kind(
            tail,
            shift,
            tail == 0 && shift == 0 ? size : Math.max(-1, size),
            tail == 0 && shift == 0 ? other : 0);
  }

  /** 0 up to 1, and for NaN; 1 up to 4; 2 up to 16; and so on. */
  private static int level(double distance) {
    return distance > 1 ? Math.min(FURTHEST, 1 + Math.getExponent(distance) / 2) : 0;
  }

  /** The least and greatest values of one column, or of the measure. */
  private final class Extremes {
    final int signal;
    final Band lows;
    final Band highs;
    private final double leastStep;

    Extremes(int signal) {
      this.signal = signal;
      lows = Band.over(zones, this::low);
      highs = Band.over(zones, this::high);
      // Where nearly all blocks have the same extremes, the table's own range sets the scale.
      double range = highs.to() - lows.from();
      if (range == 0) {
        for (int zone = 0; zone < zones.count(); zone++) {
          double distance = Math.max(high(zone) - highs.to(), lows.from() - low(zone));
          range = distance > range && Double.isFinite(distance) ? distance : range;
        }
        range /= 16;
      }
      leastStep = range / 16;
    }

    private double low(int zone) {
      return zones.figure(signal, zone);
    }

    private double high(int zone) {
      return zones.figure(signal + 1, zone);
    }

    int tail(int zone) {
      int above = level((high(zone) - highs.to()) / (FENCE * Math.max(highs.width(), leastStep)));
      int below = level((lows.from() - low(zone)) / (FENCE * Math.max(lows.width(), leastStep)));
      return above >= below ? above : -below;
    }

    /**
     * A block is also shifted if all of it lies in one end quarter of an ordinary block's range. A
     * sentinel at one end says nothing of the scale at the other, which its own width then sets.
     */
    int shift(int zone) {
      double quarter = (highs.from() - lows.to()) / 4;
      if (low(zone) - lows.to() > inward(lows, quarter)
          || (quarter > 0 && low(zone) > highs.from() - quarter)) {
        return 1;
      }
      return highs.from() - high(zone) > inward(highs, quarter)
              || (quarter > 0 && high(zone) < lows.to() + quarter)
          ? -1
          : 0;
    }

    private double inward(Band band, double quarter) {
      double least = Math.max(0, Math.min(leastStep, quarter));
      return FENCE * band.width() + (band.width() > 0 ? Math.min(least, band.width()) : least);
    }
  }
}
