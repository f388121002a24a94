package dev.plusminus.plan.sql;

import static java.util.Objects.requireNonNull;

import dev.plusminus.plan.query.RowSteps;
import java.io.Serializable;
import java.util.function.Consumer;
import java.util.function.Function;
import org.apache.spark.TaskContext;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.GenericInternalRow;
import org.apache.spark.sql.catalyst.expressions.JoinedRow;
import org.apache.spark.sql.catalyst.expressions.UnsafeRow;
import org.apache.spark.sql.catalyst.plans.ExistenceJoin;
import org.apache.spark.sql.catalyst.plans.logical.Join;
import org.jspecify.annotations.Nullable;

/**
 * Joins rows to a table that is held in full. A joined row has the columns of the row, and then
 * those of its match.
 *
 * @param key computes a row's key
 * @param condition what a match must meet besides; null if nothing
 * @param width the columns that a match has
 * @param nullsMatch whether a null key may match any other, as for NOT IN
 */
record JoinStep(
    Kind kind, RowSteps key, @Nullable RowSteps condition, int width, boolean nullsMatch)
    implements Serializable {
  /**
   * One block can have billions of matches, so a task looks for its cancellation after each few
   * milliseconds' worth.
   */
  private static final int MATCHES_A_CHECK = 1 << 16;

  enum Kind {
    INNER,
    OUTER,
    SEMI,
    ANTI,
    /** Adds a column that says whether the row has a match. */
    EXISTENCE;

    static Kind of(Join join) {
      return join.joinType() instanceof ExistenceJoin
          ? EXISTENCE
          : switch (join.joinType().sql()) {
            case "INNER", "CROSS" -> INNER;
            case "LEFT OUTER", "RIGHT OUTER" -> OUTER;
            case "LEFT SEMI" -> SEMI;
            case "LEFT ANTI" -> ANTI;
            default ->
                throw new NeedsScan(
                    "a "
                        + join.joinType().sql()
                        + " join keeps rows of the side that is not sampled");
          };
    }
  }

  /** For use in one task. */
  Consumer<InternalRow> compile(JoinTable table, Consumer<InternalRow> next) {
    Function<InternalRow, @Nullable InternalRow> keyOf = key.compile();
    Function<InternalRow, @Nullable InternalRow> test =
        condition == null ? row -> row : condition.compile();
    JoinTable.Cursor matches = table.cursor(width);
    JoinedRow joined = new JoinedRow();
    InternalRow nulls = new GenericInternalRow(width);
    InternalRow[] flags = {
      new GenericInternalRow(new Object[] {false}), new GenericInternalRow(new Object[] {true})
    };
    TaskContext task = TaskContext.get();
    int[] untilCheck = {MATCHES_A_CHECK};
    return row -> {
      UnsafeRow own = (UnsafeRow) requireNonNull(keyOf.apply(row));
      boolean matched = nullsMatch && (table.hasNullKey() || (own.isNullAt(0) && !table.isEmpty()));
      for (InternalRow match = matches.first(own); match != null; match = matches.next()) {
        if (--untilCheck[0] == 0) {
          untilCheck[0] = MATCHES_A_CHECK;
          task.killTaskIfInterrupted();
        }
        if (test.apply(joined.apply(row, match)) != null) {
          matched = true;
          if (kind != Kind.INNER && kind != Kind.OUTER) {
            break;
          }
          next.accept(joined);
        }
      }
      if (kind == Kind.EXISTENCE) {
        next.accept(joined.apply(row, flags[matched ? 1 : 0]));
      } else if (kind == Kind.OUTER && !matched) {
        next.accept(joined.apply(row, nulls));
      } else if (kind == (matched ? Kind.SEMI : Kind.ANTI)) {
        next.accept(row);
      }
    };
  }
}
