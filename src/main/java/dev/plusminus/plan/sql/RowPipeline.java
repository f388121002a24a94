package dev.plusminus.plan.sql;

import dev.plusminus.plan.query.RowSteps;
import java.io.Serializable;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.vectorized.ColumnarBatch;
import org.jspecify.annotations.Nullable;

/**
 * What is done with each row of a sampled block: its filters and joins in order, and then its keys
 * and values. A row's matches stay with it, so a block stays one unit.
 *
 * @param steps each a filter, as {@link RowSteps}, or a {@link JoinStep}
 */
record RowPipeline(
    List<Serializable> steps,
    RowSteps keys,
    List<DataType> keyTypes,
    RowSteps values,
    Measures.Layout layout)
    implements Serializable {
  /** For use in one task, with one table for each join. */
  Compiled compile(List<JoinTable> tables, Consumer<InternalRow> last) {
    return new Compiled(steps, tables, last);
  }

  /** The steps, ready to take rows. */
  static final class Compiled {
    private static final int CHUNK = 256;

    /** Those before the first join. */
    private final java.util.function.Predicate<InternalRow> filters;

    private final Consumer<InternalRow> rest;
    private final JoinTable.@Nullable Prefetcher prefetcher;
    private final int[] passed = new int[CHUNK];

    private Compiled(List<Serializable> steps, List<JoinTable> tables, Consumer<InternalRow> last) {
      int leading = (int) steps.stream().takeWhile(RowSteps.class::isInstance).count();
      filters =
          steps.stream()
              .limit(leading)
              .map(Compiled::filter)
              .reduce(java.util.function.Predicate::and)
              .orElse(row -> true);
      Consumer<InternalRow> all = last;
      for (int i = steps.size() - 1, join = tables.size(); i >= leading; i--) {
        Consumer<InternalRow> next = all;
        if (steps.get(i) instanceof JoinStep step) {
          all = step.compile(tables.get(--join), next);
        } else {
          java.util.function.Predicate<InternalRow> filter = filter(steps.get(i));
          all =
              row -> {
                if (filter.test(row)) {
                  next.accept(row);
                }
              };
        }
      }
      rest = all;
      prefetcher =
          tables.isEmpty()
              ? null
              : tables.get(0).prefetcher(((JoinStep) steps.get(leading)).key(), CHUNK);
    }

    private static java.util.function.Predicate<InternalRow> filter(Serializable step) {
      Function<InternalRow, @Nullable InternalRow> filter = ((RowSteps) step).compile();
      return row -> filter.apply(row) != null;
    }

    void accept(InternalRow row) {
      if (filters.test(row)) {
        rest.accept(row);
      }
    }

    void accept(ColumnarBatch batch, int from, int to) {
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
  }
}
