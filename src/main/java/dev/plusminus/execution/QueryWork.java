package dev.plusminus.execution;

import static java.util.Objects.requireNonNull;

import dev.plusminus.engine.Abandoned;
import dev.plusminus.plan.scan.Expressions;
import dev.plusminus.plan.scan.RowSteps;
import dev.plusminus.plan.sql.JoinStep;
import dev.plusminus.plan.sql.RowPipeline;
import dev.plusminus.source.BlockSource;
import dev.plusminus.stats.BlockReducer;
import dev.plusminus.stats.GroupKey;
import dev.plusminus.stats.Leaders;
import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.UnsafeRow;
import org.apache.spark.sql.execution.vectorized.ConstantColumnVector;
import org.apache.spark.sql.vectorized.ColumnarBatch;
import org.jspecify.annotations.Nullable;

/**
 * Runs a query's filters and joins on each row, and takes its keys and values.
 *
 * @param joined the arrays of one {@link JoinTable} for each join
 * @param leaders null unless only the groups with the largest totals are wanted
 */
record QueryWork(RowPipeline pipeline, Broadcast<Object[][]> joined, @Nullable Leaders leaders)
    implements BlockWork {
  /** Every block's totals of each group come back to the driver. */
  private static final int MOST_GROUPS = 20_000;

  /** Where only the leaders do, a task holds so many in about 100 MB. */
  private static final int MOST_RANKED = 250_000;

  /**
   * So many rows' matches are fetched from memory together. More would push each other out of the
   * cache.
   */
  private static final int CHUNK = 256;

  static Abandoned tooManyGroups() {
    return new Abandoned("there are too many groups to keep each block's totals of");
  }

  static Abandoned notFinite() {
    return new Abandoned(
        "the sample met NaN or an infinite value, of which one decides the answer");
  }

  @Override
  public BlockReducer.Layout layout() {
    return pipeline.layout();
  }

  @Override
  public BlockSource.Sink open(BlockReducer reducer, Runnable atEnd) {
    List<Serializable> steps = pipeline.steps();
    List<JoinTable> tables = Arrays.stream(joined.value()).map(JoinTable::new).toList();
    int leading = (int) steps.stream().takeWhile(RowSteps.class::isInstance).count();
    Predicate<InternalRow> filters =
        steps.stream()
            .limit(leading)
            .map(QueryWork::filter)
            .reduce(Predicate::and)
            .orElse(row -> true);
    Grouper grouper = new Grouper(grouping(reducer));
    int[] keyColumns = pipeline.keys().reads();
    Consumer<InternalRow> rest =
        chain(steps.subList(leading, steps.size()), tables, reducing(grouper));
    JoinTable.Prefetcher prefetcher =
        tables.isEmpty()
            ? null
            : tables.get(0).prefetcher(((JoinStep) steps.get(leading)).key(), CHUNK);
    int[] passed = new int[CHUNK];
    return new BlockSource.Sink() {
      @Override
      public void accept(InternalRow row) {
        if (filters.test(row)) {
          rest.accept(row);
        }
      }

      @Override
      public void accept(ColumnarBatch batch, int from, int to) {
        grouper.expect(
            tables.isEmpty()
                && Arrays.stream(keyColumns)
                    .allMatch(place -> batch.column(place) instanceof ConstantColumnVector));
        for (int row = from; row < to; ) {
          int count = 0;
          for (; row < to && count < CHUNK; row++) {
            passed[count] = row;
            count += filters.test(batch.getRow(row)) ? 1 : 0;
          }
          if (prefetcher != null) {
            prefetcher.fetch(i -> batch.getRow(passed[i]), count);
          }
          for (int i = 0; i < count; i++) {
            rest.accept(batch.getRow(passed[i]));
          }
        }
      }

      @Override
      public void endBlock() {
        atEnd.run();
      }
    };
  }

  private static Consumer<InternalRow> chain(
      List<Serializable> steps, List<JoinTable> tables, Consumer<InternalRow> last) {
    if (steps.isEmpty()) {
      return last;
    }
    if (steps.get(0) instanceof JoinStep join) {
      return Joins.compile(
          join,
          tables.get(0),
          chain(steps.subList(1, steps.size()), tables.subList(1, tables.size()), last));
    }
    Predicate<InternalRow> filter = filter(steps.get(0));
    Consumer<InternalRow> next = chain(steps.subList(1, steps.size()), tables, last);
    return row -> {
      if (filter.test(row)) {
        next.accept(row);
      }
    };
  }

  private static Predicate<InternalRow> filter(Serializable step) {
    Function<InternalRow, @Nullable InternalRow> filter = ((RowSteps) step).compile();
    return row -> filter.apply(row) != null;
  }

  /** Works a key out only once for rows that must share it, as those of a partition do. */
  private static final class Grouper {
    private final Function<InternalRow, BlockReducer.Group> lookUp;
    private boolean isShared;
    private BlockReducer.@Nullable Group shared;

    Grouper(Function<InternalRow, BlockReducer.Group> lookUp) {
      this.lookUp = lookUp;
    }

    void expect(boolean oneKey) {
      isShared = oneKey;
      shared = null;
    }

    BlockReducer.Group of(InternalRow row) {
      if (shared != null) {
        return shared;
      }
      BlockReducer.Group group = lookUp.apply(row);
      if (isShared) {
        shared = group;
      }
      return group;
    }
  }

  private Consumer<InternalRow> reducing(Grouper grouper) {
    Function<InternalRow, @Nullable InternalRow> valuesOf = pipeline.values().compile();
    int[] xs = layout().pairs().stream().mapToInt(BlockReducer.Pair::x).toArray();
    int[] ys = layout().pairs().stream().mapToInt(BlockReducer.Pair::y).toArray();
    int[] ranked = layout().ranked().stream().mapToInt(place -> place).toArray();
    double[] units = layout().units().stream().mapToDouble(unit -> unit).toArray();
    return row -> {
      BlockReducer.Group group = grouper.of(row).beginRow();
      UnsafeRow values = (UnsafeRow) requireNonNull(valuesOf.apply(row));
      for (int measure = 0; measure < xs.length; measure++) {
        if (!values.isNullAt(xs[measure]) && !values.isNullAt(ys[measure])) {
          group.add(measure, values.getDouble(xs[measure]), values.getDouble(ys[measure]));
        }
      }
      for (int i = 0; i < ranked.length; i++) {
        if (!values.isNullAt(ranked[i])) {
          double value = values.getDouble(ranked[i]) / units[ranked[i]];
          if (!Double.isFinite(value)) {
            throw notFinite();
          }
          group.rank(i, value);
        }
      }
    };
  }

  /**
   * Looks a key up by its bytes. The two zeros, and the many NaNs, have other bytes and one group.
   */
  private Function<InternalRow, BlockReducer.Group> grouping(BlockReducer reducer) {
    if (pipeline.keyTypes().isEmpty()) {
      BlockReducer.Group all = reducer.group(GroupKey.ALL);
      return row -> all;
    }
    Function<InternalRow, @Nullable InternalRow> keyOf = pipeline.keys().compile();
    GroupsByBytes groups =
        new GroupsByBytes(
            key -> {
              if (reducer.groupCount() >= (leaders == null ? MOST_GROUPS : MOST_RANKED)) {
                throw tooManyGroups();
              }
              return reducer.group(Expressions.key(key, place -> place, pipeline.keyTypes()));
            });
    return row -> groups.of((UnsafeRow) requireNonNull(keyOf.apply(row)));
  }
}
