package dev.plusminus.plan.sql;

import static java.util.Objects.requireNonNull;

import dev.plusminus.stats.GroupKey;
import dev.plusminus.stats.GroupTotals;
import dev.plusminus.stats.QuantileSketch;
import dev.plusminus.stats.Seeds;
import dev.plusminus.stats.SketchBuilder;
import dev.plusminus.stats.UnitTotals;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.UnsafeRow;
import org.apache.spark.sql.types.DataType;
import org.jspecify.annotations.Nullable;

/**
 * Reduces the rows of a block, after its filters and joins, to each group's totals. For use in one
 * task.
 */
final class GroupReducer implements Consumer<InternalRow> {
  /**
   * For each measure: its rows, its origins, the sums about those, and the sum of their products.
   */
  private static final int SUMS = 6;

  /**
   * Doubles hold whole numbers up to 2⁵³. The rest is room for the roundings that made a long
   * decimal whole.
   */
  private static final double WHOLE = 0x1p50;

  private final Function<InternalRow, @Nullable InternalRow> keyOf;
  private final Function<InternalRow, @Nullable InternalRow> valuesOf;
  private final List<DataType> keyTypes;
  private final int[] xs;
  private final int[] ys;
  private final int[] ranked;
  private final double[] units;
  private final Map<InternalRow, Sums> byBytes = new HashMap<>();

  /** The two zeros, and the many NaNs, have other bytes and one key. */
  private final Map<GroupKey, Sums> byKey = new HashMap<>();

  private final List<Sums> inBlock = new ArrayList<>();
  private final @Nullable Sums ungrouped;
  private long seed;

  private final class Sums {
    final GroupKey key;
    final double[] sums = new double[SUMS * xs.length];
    final SketchBuilder[] sketches = new SketchBuilder[ranked.length];
    long rows;

    Sums(GroupKey key) {
      this.key = key;
    }
  }

  GroupReducer(RowPipeline pipeline) {
    keyOf = pipeline.keys().compile();
    valuesOf = pipeline.values().compile();
    keyTypes = pipeline.keyTypes();
    xs = pipeline.layout().pairs().stream().mapToInt(Measures.Pair::x).toArray();
    ys = pipeline.layout().pairs().stream().mapToInt(Measures.Pair::y).toArray();
    ranked = pipeline.layout().ranked().stream().mapToInt(place -> place).toArray();
    units = pipeline.layout().units().stream().mapToDouble(unit -> unit).toArray();
    ungrouped = keyTypes.isEmpty() ? new Sums(GroupKey.ALL) : null;
  }

  /** The seed is that of the block's sketches. */
  void beginBlock(long blockSeed) {
    seed = blockSeed;
  }

  private Sums groupOf(InternalRow row) {
    InternalRow key = requireNonNull(keyOf.apply(row));
    Sums group = byBytes.get(key);
    if (group == null) {
      if (byBytes.size() >= QueryBlocks.MOST_GROUPS) {
        throw QueryBlocks.tooManyGroups();
      }
      group = byKey.computeIfAbsent(Keys.of(key, keyTypes), Sums::new);
      byBytes.put(key.copy(), group);
    }
    return group;
  }

  @Override
  public void accept(InternalRow row) {
    Sums group = ungrouped == null ? groupOf(row) : ungrouped;
    if (group.rows++ == 0) {
      inBlock.add(group);
      Arrays.setAll(group.sketches, i -> new SketchBuilder(Seeds.derive(seed, i)));
    }
    UnsafeRow values = (UnsafeRow) requireNonNull(valuesOf.apply(row));
    double[] sums = group.sums;
    for (int measure = 0, at = 0; measure < xs.length; measure++, at += SUMS) {
      if (!values.isNullAt(xs[measure]) && !values.isNullAt(ys[measure])) {
        double x = values.getDouble(xs[measure]);
        double y = values.getDouble(ys[measure]);
        if (sums[at]++ == 0) {
          sums[at + 1] = x;
          sums[at + 2] = y;
        }
        x -= sums[at + 1];
        y -= sums[at + 2];
        sums[at + 3] += x;
        sums[at + 4] += y;
        sums[at + 5] += x * y;
      }
    }
    for (int i = 0; i < ranked.length; i++) {
      if (!values.isNullAt(ranked[i])) {
        group.sketches[i].add(finite(values.getDouble(ranked[i]) / units[ranked[i]]));
      }
    }
  }

  private static double finite(double value) {
    if (!Double.isFinite(value)) {
      throw new NeedsScan(
          "the sample met NaN or an infinite value, of which one decides the answer");
    }
    return value;
  }

  UnitTotals endBlock() {
    Map<GroupKey, GroupTotals> groups = new HashMap<>();
    long rows = 0;
    for (Sums group : inBlock) {
      double[] figures = new double[GroupTotals.FIGURES_A_MEASURE * xs.length];
      double[] sums = group.sums;
      for (int at = 0, to = 0; at < sums.length; at += SUMS, to += GroupTotals.FIGURES_A_MEASURE) {
        double count = Math.max(1, sums[at]);
        double x = units[xs[at / SUMS]];
        double y = units[ys[at / SUMS]];
        figures[to] = sums[at];
        figures[to + 1] = finite(sums[at + 1] + sums[at + 3] / count) / x;
        figures[to + 2] = finite(sums[at + 2] + sums[at + 4] / count) / y;
        figures[to + 3] = finite(sums[at + 5] - sums[at + 3] * sums[at + 4] / count) / (x * y);
        figures[to + 4] =
            count * Math.abs(sums[at + 1]) + Math.sqrt(count * sums[at + 5]) < WHOLE
                ? count * sums[at + 1] + sums[at + 3]
                : Double.NaN;
      }
      groups.put(
          group.key,
          new GroupTotals(
              group.rows,
              figures,
              Arrays.stream(group.sketches)
                  .map(SketchBuilder::build)
                  .toArray(QuantileSketch[]::new)));
      rows += group.rows;
      group.rows = 0;
      Arrays.fill(sums, 0);
    }
    inBlock.clear();
    return new UnitTotals(rows, new double[1], groups);
  }
}
