package dev.plusminus.stats;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** Reduces the rows of one block after another to each group's totals. For use in one task. */
public final class BlockReducer {
  /**
   * Doubles hold whole numbers up to 2⁵³. The rest is room for the roundings that made a long
   * decimal whole.
   */
  private static final double WHOLE = 0x1p50;

  private final List<Layout> layouts;
  private final long[] seeds;
  private final double[] blockRows;
  private final Map<GroupKey, Group> groups = new HashMap<>();
  private final List<Group> inBlock = new ArrayList<>();
  private int block;
  private long skipped;
  private long notANumber;

  /** The places among a row's values of a measure's two numbers. */
  public record Pair(int x, int y) implements Serializable {}

  /**
   * What is kept of each group: the totals of some pairs of values, and sketches of some values.
   *
   * @param units what each value is divided by
   */
  public record Layout(
      Accumulator.Kind kind, List<Pair> pairs, List<Integer> ranked, List<Double> units)
      implements Serializable {
    public static final Layout ONE_VALUE =
        new Layout(Accumulator.Kind.MERGED, List.of(new Pair(0, 0)), List.of(), List.of(1.0));
  }

  /** One measure's sums about its first row, so that a large mean costs no digits. */
  private static final class Sums {
    long count;
    double originX;
    double originY;
    double x;
    double y;
    double products;
  }

  /** One group in the present block. */
  public final class Group {
    private final GroupKey key;
    private final Layout layout;
    private final Sums[] sums;
    private final SketchBuilder[] sketches;
    private long rows;

    private Group(GroupKey key) {
      this.key = key;
      this.layout = layouts.get(key.aggregate());
      this.sums = new Sums[layout.pairs.size()];
      this.sketches = new SketchBuilder[layout.ranked.size()];
    }

    /** Comes before the values of each row, or of several. */
    public Group beginRow() {
      if (rows++ == 0) {
        inBlock.add(this);
        Arrays.setAll(sums, measure -> new Sums());
        Arrays.setAll(sketches, i -> new SketchBuilder(Seeds.derive(seeds[block], i)));
      }
      return this;
    }

    public void add(int measure, double x, double y) {
      Sums own = sums[measure];
      if (own.count++ == 0) {
        own.originX = x;
        own.originY = y;
      }
      own.x += x - own.originX;
      own.y += y - own.originY;
      own.products += (x - own.originX) * (y - own.originY);
    }

    /** Many values at once, under {@link Layout#ONE_VALUE}. */
    public void addAll(double[] values, int count) {
      Sums own = sums[0];
      double origin = own.count == 0 && count > 0 ? values[0] : own.originX;
      // One running sum, so that the rounding does not depend on where batches end.
      double excess = own.x;
      for (int i = 0; i < count; i++) {
        excess += values[i] - origin;
      }
      own.originX = origin;
      own.x = excess;
      own.count += count;
    }

    public void rank(int sketch, double value) {
      sketches[sketch].add(value);
    }

    private GroupTotals totals() {
      if (layout.kind == Accumulator.Kind.MERGED) {
        return GroupTotals.ofMean(
            sums[0].count, sums[0].originX + sums[0].x / Math.max(1, sums[0].count));
      }
      double[] figures = new double[GroupTotals.FIGURES_A_MEASURE * sums.length];
      for (int measure = 0; measure < sums.length; measure++) {
        System.arraycopy(
            figures(measure),
            0,
            figures,
            GroupTotals.FIGURES_A_MEASURE * measure,
            GroupTotals.FIGURES_A_MEASURE);
      }
      return new GroupTotals(
          rows,
          seeds[block],
          blockRows[block],
          0,
          figures,
          sketches.length == 0
              ? GroupTotals.NONE
              : Arrays.stream(sketches).map(SketchBuilder::build).toArray(QuantileSketch[]::new));
    }

    private double[] figures(int measure) {
      Sums own = sums[measure];
      double count = (double) Math.max(1, own.count);
      double unitX = layout.units.get(layout.pairs.get(measure).x);
      double unitY = layout.units.get(layout.pairs.get(measure).y);
      boolean isWhole = count * Math.abs(own.originX) + Math.sqrt(count * own.products) < WHOLE;
      return new double[] {
        (double) own.count,
        (own.originX + own.x / count) / unitX,
        (own.originY + own.y / count) / unitY,
        (own.products - own.x * own.y / count) / (unitX * unitY),
        isWhole ? count * own.originX + own.x : Double.NaN
      };
    }
  }

  /**
   * A layout for each aggregate. For each block, the seed of its sketches and the rows that
   * metadata gives of it.
   */
  public BlockReducer(List<Layout> layouts, long[] seeds, double[] blockRows) {
    this.blockRows = blockRows;
    this.layouts = layouts;
    this.seeds = seeds;
  }

  /** It serves all blocks. */
  public Group group(GroupKey key) {
    return groups.computeIfAbsent(key, Group::new);
  }

  public int groupCount() {
    return groups.size();
  }

  /** Counts rows without a value, of which {@code ofWhichNotANumber} held NaN. */
  public void skip(long count, long ofWhichNotANumber) {
    skipped += count;
    notANumber += ofWhichNotANumber;
  }

  /** Gives the block's totals, and starts on the next. */
  public UnitTotals endBlock() {
    UnitTotals unit =
        new UnitTotals(
            inBlock.stream().collect(Collectors.toMap(group -> group.key, Group::totals)),
            skipped,
            notANumber);
    inBlock.forEach(group -> group.rows = 0);
    inBlock.clear();
    skipped = 0;
    notANumber = 0;
    block++;
    return unit;
  }
}
