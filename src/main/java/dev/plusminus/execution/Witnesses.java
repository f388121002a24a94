package dev.plusminus.execution;

import static java.util.Objects.requireNonNull;

import dev.plusminus.plan.columnar.BatchTest;
import dev.plusminus.plan.columnar.Memo;
import dev.plusminus.plan.columnar.Selection;
import dev.plusminus.plan.scan.Expressions;
import dev.plusminus.plan.sql.WitnessQuery;
import dev.plusminus.source.BlockSource;
import dev.plusminus.spark.Scala;
import dev.plusminus.stats.GroupKey;
import java.io.Serializable;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.apache.spark.TaskContext;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.Ascending$;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.BaseOrdering;
import org.apache.spark.sql.catalyst.expressions.BoundReference;
import org.apache.spark.sql.catalyst.expressions.Descending$;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.NullsLast$;
import org.apache.spark.sql.catalyst.expressions.RowOrdering;
import org.apache.spark.sql.catalyst.expressions.SortOrder;
import org.apache.spark.sql.catalyst.expressions.UnsafeRow;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.vectorized.ColumnarBatch;
import org.jspecify.annotations.Nullable;

/**
 * The rows that have the extremes of each key, among those that were offered. Tasks fill them, and
 * the driver merges.
 */
final class Witnesses {
  /** More are no short list, and a scan is the better way to them. */
  static final int MOST_KEYS = 20_000;

  private final List<BaseOrdering> orders;

  /**
   * Those of one key.
   *
   * @param rows one for each extreme, and at least one
   * @param values the operands of all extremes in each of those
   */
  @SuppressWarnings("ArrayRecordComponent") // Filled in place.
  record Best(GroupKey key, InternalRow[] rows, InternalRow[] values) implements Serializable {}

  /** For use in one thread. */
  Witnesses(List<DataType> types, List<Boolean> greatest) {
    orders =
        IntStream.range(0, types.size())
            .mapToObj(
                i ->
                    RowOrdering.create(
                        Scala.seq(
                            List.of(
                                new SortOrder(
                                    new BoundReference(i, types.get(i), true),
                                    greatest.get(i) ? Descending$.MODULE$ : Ascending$.MODULE$,
                                    NullsLast$.MODULE$,
                                    Scala.<Expression>seq(List.of())))),
                        Scala.<Attribute>seq(List.of())))
            .toList();
  }

  /** The better of two rows of operands comes first. */
  int compare(int extreme, InternalRow first, InternalRow second) {
    return orders.get(extreme).compare(first, second);
  }

  Best merge(Best into, Best other) {
    for (int i = 0; i < orders.size(); i++) {
      if (compare(i, other.values[i], into.values[i]) < 0) {
        into.rows[i] = other.rows[i];
        into.values[i] = other.values[i];
      }
    }
    return into;
  }

  /** The work of a task. */
  static BlockTasks.Pass<Best> of(WitnessQuery query) {
    return new Gathering(query.work(), query.keyTypes(), query.valueTypes(), query.greatest());
  }

  private record Gathering(
      WitnessQuery.Work work,
      List<DataType> keyTypes,
      List<DataType> valueTypes,
      List<Boolean> greatest)
      implements BlockTasks.Pass<Best> {
    @Override
    public BlockSource.Sink open(BlockTasks.Task<?> task, List<Best> results) {
      Function<InternalRow, @Nullable InternalRow> filter = work.filter().compile();
      UnaryOperator<Selection> passing =
          BatchTest.allOf(work.tests(), row -> filter.apply(row) != null);
      Consumer<InternalRow> offer = offering(results);
      // A row with the keys and values of an earlier one changes nothing.
      Memo once =
          new Memo(
              work.inputs(),
              row -> {
                offer.accept(row);
                return 0;
              });
      int[] rows = new int[Selection.MOST];
      long[] unused = new long[Selection.MOST];
      return new BlockSource.Sink() {
        @Override
        public void accept(InternalRow scanned) {
          if (filter.apply(scanned) != null) {
            offer.accept(scanned);
          }
        }

        @Override
        public void accept(ColumnarBatch batch, int from, int to) {
          Selection.each(batch, from, to, rows, all -> once.apply(passing.apply(all), unused));
        }

        @Override
        public void endBlock() {
          TaskContext.get().killTaskIfInterrupted();
        }
      };
    }

    private Consumer<InternalRow> offering(List<Best> results) {
      Witnesses order = new Witnesses(valueTypes, greatest);
      Function<InternalRow, @Nullable InternalRow> keyOf = work.keys().compile();
      Function<InternalRow, @Nullable InternalRow> valuesOf = work.values().compile();
      Function<InternalRow, @Nullable InternalRow> kept = work.row().compile();
      int slots = Math.max(1, greatest.size());
      GroupsByBytes groups =
          new GroupsByBytes(
              key -> {
                if (results.size() >= MOST_KEYS) {
                  throw QueryWork.tooManyGroups();
                }
                results.add(
                    new Best(
                        Expressions.key(key, place -> place, keyTypes),
                        new InternalRow[slots],
                        new InternalRow[slots]));
                return results.size() - 1;
              });
      return scanned -> {
        Best best = results.get(groups.of((UnsafeRow) requireNonNull(keyOf.apply(scanned))));
        InternalRow own = requireNonNull(valuesOf.apply(scanned));
        for (int i = 0; i < slots; i++) {
          if (best.rows[i] == null
              || (i < greatest.size() && order.compare(i, own, best.values[i]) < 0)) {
            best.values[i] = own.copy();
            best.rows[i] = requireNonNull(kept.apply(scanned)).copy();
          }
        }
      };
    }
  }
}
