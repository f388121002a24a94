package dev.plusminus.plan.columnar;

import dev.plusminus.plan.scan.RowSteps;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.IsNotNull;
import org.jspecify.annotations.Nullable;

/** One test of a filter, for batches. */
public final class BatchTest implements Serializable {
  private static final long serialVersionUID = 1;

  private final RowSteps test;
  private final Memo.Inputs inputs;

  /** Null unless it only asks whether this has a value. */
  private final @Nullable Field present;

  public BatchTest(Expression condition, List<Attribute> input) {
    test = RowSteps.filter(condition, input);
    inputs = new Memo.Inputs(List.of(condition), input);
    present = condition instanceof IsNotNull own ? Field.of(own.child(), input).orElse(null) : null;
  }

  /** For use in one task. It puts 1 for each row that passes, and 0 for any other. */
  BiConsumer<Selection, long[]> open() {
    Field field = present;
    if (field != null) {
      boolean[] nulls = new boolean[Selection.MOST];
      return (selected, into) -> {
        field.in(selected, nulls);
        for (int i = 0; i < selected.count(); i++) {
          into[i] = nulls[i] ? 0 : 1;
        }
      };
    }
    Function<InternalRow, @Nullable InternalRow> compiled = test.compile();
    return new Memo(inputs, row -> compiled.apply(row) == null ? 0 : 1)::apply;
  }

  /**
   * For use in one task. It gives the rows that pass all of some tests, in an array of its own.
   * {@code byRows} is the same filter, which takes over once a test fails on a row that a later one
   * may drop.
   */
  public static UnaryOperator<Selection> allOf(
      List<BatchTest> tests, Predicate<InternalRow> byRows) {
    List<BiConsumer<Selection, long[]>> opened =
        new ArrayList<>(tests.stream().map(BatchTest::open).toList());
    int[] rows = new int[Selection.MOST];
    long[] passes = new long[Selection.MOST];
    UnaryOperator<Selection> filter =
        all -> {
          Selection left = all;
          for (BiConsumer<Selection, long[]> test : opened) {
            test.accept(left, passes);
            int count = 0;
            for (int i = 0; i < left.count(); i++) {
              rows[count] = left.rows()[i];
              count += (int) passes[i];
            }
            left = new Selection(all.batch(), rows, count);
          }
          return left;
        };
    return all -> {
      try {
        return filter.apply(all);
      } catch (Exception e) {
        opened.clear();
        opened.add(
            (selected, into) ->
                IntStream.range(0, selected.count())
                    .forEach(i -> into[i] = byRows.test(selected.row(i)) ? 1 : 0));
        return filter.apply(all);
      }
    };
  }
}
