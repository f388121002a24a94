package dev.plusminus.execution;

import static java.util.Objects.requireNonNull;

import dev.plusminus.plan.columnar.BatchValue;
import dev.plusminus.plan.columnar.Memo;
import dev.plusminus.plan.columnar.Selection;
import dev.plusminus.plan.scan.Expressions;
import dev.plusminus.plan.sql.RowPipeline;
import dev.plusminus.stats.BlockReducer;
import dev.plusminus.stats.GroupKey;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.ToLongFunction;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.UnsafeRow;
import org.jspecify.annotations.Nullable;

/**
 * Adds the rows that have come through a pipeline to the groups of one aggregate. For use in one
 * task.
 */
final class Totalling {
  private final RowPipeline.Intake intake;
  private final int[] measures;
  private final int[] xs;
  private final int[] ys;
  private final int[] ranked;
  private final double[] units;
  private final List<BlockReducer.Group> groups = new ArrayList<>();

  /** Gives the place among those of a row's group. */
  private final ToLongFunction<InternalRow> groupOf;

  Totalling(
      RowPipeline.Intake intake, BlockReducer.Layout layout, BlockReducer reducer, int mostGroups) {
    this.intake = intake;
    measures = intake.pairs().keySet().stream().mapToInt(measure -> measure).toArray();
    xs = intake.pairs().values().stream().mapToInt(BlockReducer.Pair::x).toArray();
    ys = intake.pairs().values().stream().mapToInt(BlockReducer.Pair::y).toArray();
    ranked = layout.ranked().stream().mapToInt(place -> place).toArray();
    units = layout.units().stream().mapToDouble(unit -> unit).toArray();
    if (intake.keyTypes().isEmpty()) {
      groups.add(reducer.group(GroupKey.ALL.of(intake.aggregate())));
      groupOf = row -> 0;
      return;
    }
    Function<InternalRow, @Nullable InternalRow> keyOf = intake.keys().compile();
    // The two zeros, and the many NaNs, have other bytes and one group.
    GroupsByBytes places =
        new GroupsByBytes(
            key -> {
              if (reducer.groupCount() >= mostGroups) {
                throw QueryWork.tooManyGroups();
              }
              groups.add(
                  reducer.group(
                      Expressions.key(key, place -> place, intake.keyTypes())
                          .of(intake.aggregate())));
              return groups.size() - 1;
            });
    groupOf = row -> places.of((UnsafeRow) requireNonNull(keyOf.apply(row)));
  }

  Consumer<InternalRow> byRows() {
    Function<InternalRow, @Nullable InternalRow> valuesOf = intake.values().compile();
    return row -> {
      BlockReducer.Group group = groups.get((int) groupOf.applyAsLong(row)).beginRow();
      UnsafeRow values = (UnsafeRow) requireNonNull(valuesOf.apply(row));
      for (int i = 0; i < xs.length; i++) {
        if (!values.isNullAt(xs[i]) && !values.isNullAt(ys[i])) {
          group.add(measures[i], values.getDouble(xs[i]), values.getDouble(ys[i]));
        }
      }
      for (int i = 0; i < ranked.length; i++) {
        if (!values.isNullAt(ranked[i])) {
          rank(group, i, values.getDouble(ranked[i]));
        }
      }
    };
  }

  /** It gives the same totals to the bit. */
  Consumer<Selection> byBatches() {
    RowPipeline.Batched batched = requireNonNull(intake.batched());
    Memo keys = new Memo(batched.keys(), groupOf);
    List<BatchValue.Filler> fillers = batched.values().stream().map(BatchValue::open).toList();
    double[][] values = new double[fillers.size()][Selection.MOST];
    boolean[][] nulls = new boolean[fillers.size()][Selection.MOST];
    long[] places = new long[Selection.MOST];
    BlockReducer.Group[] own = new BlockReducer.Group[Selection.MOST];
    return selected -> {
      int count = selected.count();
      keys.apply(selected, places);
      for (int i = 0; i < count; i++) {
        own[i] = groups.get((int) places[i]).beginRow();
      }
      for (int value = 0; value < values.length; value++) {
        fillers.get(value).fill(selected, values[value], nulls[value]);
      }
      for (int i = 0; i < xs.length; i++) {
        add(own, count, measures[i], values[xs[i]], nulls[xs[i]], values[ys[i]], nulls[ys[i]]);
      }
      for (int sketch = 0; sketch < ranked.length; sketch++) {
        for (int i = 0; i < count; i++) {
          if (!nulls[ranked[sketch]][i]) {
            rank(own[i], sketch, values[ranked[sketch]][i]);
          }
        }
      }
    };
  }

  private static void add(
      BlockReducer.Group[] groups,
      int count,
      int measure,
      double[] x,
      boolean[] noX,
      double[] y,
      boolean[] noY) {
    for (int i = 0; i < count; i++) {
      if (!noX[i] && !noY[i]) {
        groups[i].add(measure, x[i], y[i]);
      }
    }
  }

  private void rank(BlockReducer.Group group, int sketch, double unscaled) {
    double value = unscaled / units[ranked[sketch]];
    if (!Double.isFinite(value)) {
      throw QueryWork.notFinite();
    }
    group.rank(sketch, value);
  }
}
