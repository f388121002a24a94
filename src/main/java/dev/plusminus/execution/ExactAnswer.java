package dev.plusminus.execution;

import dev.plusminus.plan.scan.Expressions;
import dev.plusminus.plan.scan.Query;
import dev.plusminus.plan.scan.RowScan;
import dev.plusminus.plan.sql.JoinPath;
import dev.plusminus.result.BadInputException;
import dev.plusminus.rule.Stop;
import dev.plusminus.source.FileTable;
import dev.plusminus.source.parquet.CheckedParquetFormat;
import dev.plusminus.source.rows.Partitionwise;
import dev.plusminus.spark.Jobs;
import java.util.AbstractList;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.execution.SparkPlan;
import org.jspecify.annotations.Nullable;

/** Spark's own answer to a query, which is asked for once. */
final class ExactAnswer {
  /** The answer is held on the driver. */
  private static final int MOST_ROWS = 1_000_000;

  private final Query query;
  private final Jobs jobs;
  private @Nullable List<List<Value>> answer;

  ExactAnswer(Query query, Jobs jobs) {
    this.query = query;
    this.jobs = jobs;
  }

  List<List<Value>> rows() {
    if (answer == null) {
      answer = jobs.read("the exact answer", this::collect);
      query.checkFilesUnchanged();
      countUnmetered(query, jobs);
    }
    return answer;
  }

  /** The same, unless it would take more than so many rows from its largest table. */
  List<List<Value>> rowsWithin(long maxRows) {
    if (answer == null
        && maxRows < Long.MAX_VALUE
        && jobs.metadata("a count for --max-rows", () -> takesMoreThan(maxRows))) {
      throw Stop.budget("--max-rows");
    }
    return rows();
  }

  /** Only Spark's scans of Parquet have a meter, so any other files count as read in full. */
  static void countUnmetered(Query query, Jobs jobs) {
    jobs.budget()
        .countReads(
            query.tables().stream()
                .filter(table -> !(table.format() instanceof CheckedParquetFormat))
                .mapToLong(FileTable::bytes)
                .sum(),
            0);
  }

  private List<List<Value>> collect() {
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

  /** Counts over all the scans of that table. */
  private boolean takesMoreThan(long most) {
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
