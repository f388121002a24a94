package dev.plusminus.execution;

import dev.plusminus.engine.Abandoned;
import dev.plusminus.plan.columnar.BatchTest;
import dev.plusminus.plan.columnar.Selection;
import dev.plusminus.plan.scan.RowSteps;
import dev.plusminus.plan.sql.JoinStep;
import dev.plusminus.plan.sql.RowPipeline;
import dev.plusminus.source.BlockSource;
import dev.plusminus.source.text.Once;
import dev.plusminus.stats.BlockReducer;
import dev.plusminus.stats.Leaders;
import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.vectorized.ColumnarBatch;
import org.jspecify.annotations.Nullable;

/**
 * Runs a query's filters and joins on each row, and takes its keys and values.
 *
 * @param pipelines each row goes through all of them
 * @param joined for each of those, the arrays of one {@link JoinTable} for each join
 * @param leaders null unless only the groups with the largest totals are wanted
 */
record QueryWork(
    List<RowPipeline> pipelines,
    List<BlockReducer.Layout> layouts,
    Broadcast<Object[][][]> joined,
    @Nullable Leaders leaders)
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
    return new Abandoned(
        "there are too many groups to keep each block's totals of; group by coarser keys, or ask"
            + " for the top ones with ORDER BY and LIMIT");
  }

  static Abandoned notFinite() {
    return new Abandoned(
        "the sample met NaN or an infinite value, of which one decides the answer; filter those"
            + " out");
  }

  @Override
  public BlockSource.Sink open(BlockReducer reducer, Runnable atEnd) {
    List<BlockSource.Sink> sinks =
        IntStream.range(0, pipelines.size())
            .mapToObj(
                i ->
                    open(
                        pipelines.get(i),
                        Arrays.stream(joined.value()[i]).map(JoinTable::new).toList(),
                        reducer))
            .toList();
    return new BlockSource.Sink() {
      @Override
      public void accept(InternalRow row) {
        sinks.forEach(sink -> sink.accept(row));
      }

      @Override
      public void accept(ColumnarBatch batch, int from, int to) {
        sinks.forEach(sink -> sink.accept(batch, from, to));
      }

      @Override
      public void endBlock() {
        atEnd.run();
      }
    };
  }

  private BlockSource.Sink open(
      RowPipeline pipeline, List<JoinTable> tables, BlockReducer reducer) {
    List<Serializable> steps = pipeline.steps();
    int leading = (int) steps.stream().takeWhile(RowSteps.class::isInstance).count();
    Predicate<InternalRow> filters =
        steps.stream()
            .limit(leading)
            .map(QueryWork::filter)
            .reduce(Predicate::and)
            .orElse(row -> true);
    List<Totalling> intakes =
        pipeline.intakes().stream()
            .map(
                intake ->
                    new Totalling(
                        intake,
                        layouts.get(intake.aggregate()),
                        reducer,
                        leaders == null ? MOST_GROUPS : MOST_RANKED))
            .toList();
    Once<Consumer<InternalRow>> rest =
        new Once<>(
            () ->
                chain(
                    steps.subList(leading, steps.size()),
                    tables,
                    intakes.stream()
                        .map(Totalling::byRows)
                        .reduce(Consumer::andThen)
                        .orElseThrow()));
    Once<Consumer<Selection>> batches =
        new Once<>(
            () -> {
              UnaryOperator<Selection> passing = BatchTest.allOf(pipeline.leading(), filters);
              Consumer<Selection> next =
                  pipeline.intakes().stream().allMatch(intake -> intake.batched() != null)
                      ? intakes.stream()
                          .map(Totalling::byBatches)
                          .reduce(Consumer::andThen)
                          .orElseThrow()
                      : rowByRow(
                          rest.get(),
                          tables.isEmpty()
                              ? null
                              : tables
                                  .get(0)
                                  .prefetcher(((JoinStep) steps.get(leading)).key(), CHUNK));
              return all -> next.accept(passing.apply(all));
            });
    int[] rows = new int[Selection.MOST];
    return new BlockSource.Sink() {
      @Override
      public void accept(InternalRow row) {
        if (filters.test(row)) {
          rest.get().accept(row);
        }
      }

      @Override
      public void accept(ColumnarBatch batch, int from, int to) {
        Selection.each(batch, from, to, rows, batches.get());
      }

      @Override
      public void endBlock() {}
    };
  }

  private static Consumer<Selection> rowByRow(
      Consumer<InternalRow> next, JoinTable.@Nullable Prefetcher prefetcher) {
    return selected -> {
      for (int from = 0; from < selected.count(); from += CHUNK) {
        int first = from;
        int count = Math.min(CHUNK, selected.count() - from);
        if (prefetcher != null) {
          prefetcher.fetch(i -> selected.row(first + i), count);
        }
        for (int i = 0; i < count; i++) {
          next.accept(selected.row(first + i));
        }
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
}
