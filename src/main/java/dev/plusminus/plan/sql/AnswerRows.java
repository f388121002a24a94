package dev.plusminus.plan.sql;

import dev.plusminus.plan.query.Expressions;
import dev.plusminus.plan.query.Query;
import dev.plusminus.plan.query.RowScan;
import dev.plusminus.result.BadInputException;
import dev.plusminus.result.Status;
import dev.plusminus.source.rows.Partitionwise;
import java.util.AbstractList;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.execution.SparkPlan;
import org.jspecify.annotations.Nullable;

/** The rows of a query's answer, in the query's own types. */
public final class AnswerRows {
  /** The answer is held on the driver. */
  private static final int MOST_ROWS = 1_000_000;

  /**
   * One value as Spark stores it, with its interval. That of a key, or of an exact value, is the
   * value itself.
   */
  public record Value(
      @Nullable Object estimate, @Nullable Object lower, @Nullable Object upper, Status status) {
    static Value exactly(@Nullable Object value) {
      return new Value(value, value, value, Status.EXACT);
    }
  }

  private AnswerRows() {}

  /** Spark's own answer. It belongs inside {@link Jobs#query}. */
  public static List<List<Value>> exact(Query query) {
    SparkPlan plan = query.execution().executedPlan();
    boolean isBounded =
        query.execution().optimizedPlan().maxRows().exists(most -> (Long) most <= MOST_ROWS);
    InternalRow[] rows = isBounded ? plan.executeCollect() : plan.executeTake(MOST_ROWS + 1);
    if (rows.length > MOST_ROWS) {
      throw new BadInputException(
          "The query gives more than %,d rows, which is the limit. Aggregate them, or run it in"
              + " Spark itself.",
          MOST_ROWS);
    }
    List<Attribute> columns = query.output();
    return new AbstractList<>() {
      @Override
      public List<Value> get(int index) {
        InternalRow row = rows[index];
        return IntStream.range(0, columns.size())
            .mapToObj(
                i -> Value.exactly(row.isNullAt(i) ? null : row.get(i, columns.get(i).dataType())))
            .toList();
      }

      @Override
      public int size() {
        return rows.length;
      }
    };
  }

  /**
   * Whether the query takes more than so many rows from its largest table, over all the scans of
   * it. It belongs inside {@link Jobs#query}.
   */
  public static boolean takesMoreThan(Query query, long most) {
    Partitionwise.Task<InternalRow, Long> count =
        (partition, rows) -> {
          long counted = 0;
          for (; counted <= most && rows.hasNext(); counted++) {
            rows.next();
          }
          return counted;
        };
    long taken = 0;
    for (LogicalPlan scan : JoinPath.scansOfLargest(query.execution().optimizedPlan())) {
      taken +=
          taken > most
              ? 0
              : Partitionwise.collect(
                      RowScan.of(query.with(Expressions.select(List.of(), scan)))
                          .rows()
                          .toJavaRDD(),
                      count)
                  .stream()
                  .mapToLong(rows -> rows)
                  .sum();
    }
    return taken > most;
  }
}
