package dev.plusminus.plan.sql;

import dev.plusminus.engine.Outcome;
import dev.plusminus.engine.QueryOutcome;
import dev.plusminus.plan.query.Expressions;
import dev.plusminus.plan.query.Query;
import dev.plusminus.plan.query.RowScan;
import dev.plusminus.result.BadInputException;
import dev.plusminus.result.Status;
import dev.plusminus.source.rows.Partitionwise;
import dev.plusminus.stats.Interval;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.plans.logical.GlobalLimit;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.execution.SparkPlan;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.IntegralType;
import org.apache.spark.sql.types.StructType;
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
    boolean reduces =
        query
            .execution()
            .optimizedPlan()
            .exists(
                node ->
                    node instanceof org.apache.spark.sql.catalyst.plans.logical.Aggregate
                        || node instanceof GlobalLimit);
    InternalRow[] rows = reduces ? plan.executeCollect() : plan.executeTake(MOST_ROWS + 1);
    if (rows.length > MOST_ROWS) {
      throw new BadInputException(
          "The query gives more than %,d rows, which is the limit. Aggregate them, or run it in"
              + " Spark itself.",
          MOST_ROWS);
    }
    List<Attribute> columns = query.output();
    return Arrays.stream(rows)
        .map(
            row ->
                IntStream.range(0, columns.size())
                    .mapToObj(
                        i ->
                            Value.exactly(
                                row.isNullAt(i) ? null : row.get(i, columns.get(i).dataType())))
                    .toList())
        .toList();
  }

  /**
   * Whether the query takes more than so many rows from its largest table. It belongs inside {@link
   * Jobs#query}.
   */
  public static boolean takesMoreThan(Query query, long most) {
    LogicalPlan table = JoinPath.largestScan(query.execution().optimizedPlan());
    Partitionwise.Task<InternalRow, Long> count =
        (partition, rows) -> {
          long counted = 0;
          for (; counted <= most && rows.hasNext(); counted++) {
            rows.next();
          }
          return counted;
        };
    return Partitionwise.collect(
                RowScan.of(query.with(Expressions.select(List.of(), table))).rows().toJavaRDD(),
                count)
            .stream()
            .mapToLong(rows -> rows)
            .sum()
        > most;
  }

  /** Those of a sample. Throws {@link NeedsScan} if a figure does not fit its type. */
  public static List<List<Value>> sampled(
      List<QueryOutcome.Row> rows, AggregateQuery query, StructType schema) {
    List<AggregateQuery.Shown> shown = query.shown();
    return rows.stream()
        .map(
            row ->
                IntStream.range(0, shown.size())
                    .mapToObj(
                        i -> {
                          DataType type = schema.fields()[i].dataType();
                          AggregateQuery.Shown column = shown.get(i);
                          if (!column.isAggregate()) {
                            return Value.exactly(
                                Expressions.stored(row.key().values().get(column.place()), type));
                          }
                          Outcome.Answer answer = row.answers().get(column.place());
                          Interval interval = answer.interval();
                          return new Value(
                              stored(answer.estimate(), type, column),
                              interval == null ? null : stored(interval.lower(), type, column),
                              interval == null ? null : stored(interval.upper(), type, column),
                              answer.status());
                        })
                    .toList())
        .toList();
  }

  /**
   * Rounding keeps order, so an interval that holds a value holds it when all three are rounded.
   */
  private static @Nullable Object stored(
      @Nullable Double figure, DataType type, AggregateQuery.Shown column) {
    if (figure == null) {
      return null;
    }
    BigDecimal value = BigDecimal.valueOf(figure);
    value =
        column.decimals().isPresent()
            ? value.setScale(column.decimals().getAsInt(), RoundingMode.HALF_UP)
            : value;
    if (!(type instanceof DecimalType || type instanceof IntegralType)) {
      return Expressions.stored(value, type);
    }
    value =
        value.setScale(
            type instanceof DecimalType decimal ? decimal.scale() : 0, RoundingMode.HALF_UP);
    if (type instanceof DecimalType decimal
        ? value.precision() > decimal.precision()
        : value.toBigInteger().bitLength() >= Byte.SIZE * type.defaultSize()) {
      throw new NeedsScan("an interval passes the range of " + type.simpleString());
    }
    return Expressions.stored(value, type);
  }
}
