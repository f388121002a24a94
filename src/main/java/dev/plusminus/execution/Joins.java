package dev.plusminus.execution;

import static java.util.Objects.requireNonNull;

import dev.plusminus.engine.Abandoned;
import dev.plusminus.engine.ValueFacts;
import dev.plusminus.plan.scan.Query;
import dev.plusminus.plan.scan.RowScan;
import dev.plusminus.plan.scan.RowSteps;
import dev.plusminus.plan.sql.JoinStep;
import dev.plusminus.plan.sql.JoinedSide;
import dev.plusminus.plan.sql.RowPipeline;
import dev.plusminus.source.rows.Partitionwise;
import dev.plusminus.spark.Jobs;
import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.GenericInternalRow;
import org.apache.spark.sql.catalyst.expressions.JoinedRow;
import org.apache.spark.sql.catalyst.expressions.UnsafeRow;
import org.jspecify.annotations.Nullable;

/** Reads the other tables of a query's joins, and joins sampled rows to them. */
final class Joins {
  /** What the tables may take, if an eighth of the driver's heap is no less. */
  private static final long MOST_BYTES = 512 << 20;

  /** No one task's share is less than this, since a filter may leave all its rows in a few. */
  private static final long LEAST_A_TASK = 8 << 20;

  /**
   * One block can have billions of matches, so a task looks for its cancellation after each few
   * milliseconds' worth.
   */
  private static final int MATCHES_A_CHECK = 1 << 16;

  private Joins() {}

  /**
   * Gives the arrays of each {@link JoinTable}. Throws {@link Abandoned} if they take too much
   * memory.
   */
  static Object[][] read(List<JoinedSide> sides, Jobs jobs) {
    Object[][] tables = new Object[sides.size()][];
    return sides.isEmpty()
        ? tables
        : jobs.read(
            "the other tables of the join",
            () -> {
              long left = Math.min(MOST_BYTES, Runtime.getRuntime().maxMemory() / 8);
              for (int i = 0; i < tables.length; i++) {
                tables[i] = read(sides.get(i), left);
                left -= new JoinTable(tables[i]).bytes();
              }
              return tables;
            });
  }

  private static Object[] read(JoinedSide side, long mostBytes) {
    Query query = side.query();
    JavaRDD<InternalRow> rows = RowScan.of(query).rows().toJavaRDD();
    long each =
        Math.min(
            mostBytes,
            Math.max(LEAST_A_TASK, 3 * mostBytes / (2L * Math.max(1, rows.getNumPartitions()))));
    JavaRDD<byte[]> packed = Partitionwise.map(rows, packing(side.key(), side.columns(), each));

    // A wave of tasks at a time, so that a side which is too large is found out early and never
    // fills the driver.
    int wave = Math.max(2, Math.min(64, query.spark().sparkContext().defaultParallelism()));
    List<byte[]> parts = new ArrayList<>();
    long bytes = 0;
    for (int from = 0; from < rows.getNumPartitions(); from += wave) {
      for (List<byte[]> partition :
          packed.collectPartitions(
              IntStream.range(from, Math.min(from + wave, rows.getNumPartitions())).toArray())) {
        byte[] part = partition.get(0);
        bytes += part.length;
        if (part.length == 0 || bytes > mostBytes) {
          throw new Abandoned(
              "the other tables of the join are too large to hold in memory; filter them, or give"
                  + " the driver more");
        }
        parts.add(part);
      }
    }
    query.checkFilesUnchanged();
    return JoinTable.index(parts);
  }

  private static Partitionwise.Task<InternalRow, byte[]> packing(
      RowSteps key, RowSteps columns, long mostBytes) {
    return (partition, rows) -> JoinTable.pack(rows, key, columns, mostBytes);
  }

  /** For use in one task. */
  static Consumer<InternalRow> compile(JoinStep step, JoinTable table, Consumer<InternalRow> next) {
    JoinStep.Kind kind = step.kind();
    RowSteps condition = step.condition();
    Function<InternalRow, @Nullable InternalRow> keyOf = step.key().compile();
    Function<InternalRow, @Nullable InternalRow> test =
        condition == null ? row -> row : condition.compile();
    JoinTable.Cursor matches = table.cursor(step.width());
    JoinedRow joined = new JoinedRow();
    InternalRow nulls = new GenericInternalRow(step.width());
    InternalRow[] flags = {
      new GenericInternalRow(new Object[] {false}), new GenericInternalRow(new Object[] {true})
    };
    TaskContext task = TaskContext.get();
    int[] untilCheck = {MATCHES_A_CHECK};
    return row -> {
      UnsafeRow own = (UnsafeRow) requireNonNull(keyOf.apply(row));
      boolean matched =
          step.nullsMatch() && (table.hasNullKey() || (own.isNullAt(0) && !table.isEmpty()));
      for (InternalRow match = matches.first(own); match != null; match = matches.next()) {
        if (--untilCheck[0] == 0) {
          untilCheck[0] = MATCHES_A_CHECK;
          task.killTaskIfInterrupted();
        }
        if (test.apply(joined.apply(row, match)) != null) {
          matched = true;
          if (kind != JoinStep.Kind.INNER && kind != JoinStep.Kind.OUTER) {
            break;
          }
          next.accept(joined);
        }
      }
      if (kind == JoinStep.Kind.EXISTENCE) {
        next.accept(joined.apply(row, flags[matched ? 1 : 0]));
      } else if (kind == JoinStep.Kind.OUTER && !matched) {
        next.accept(joined.apply(row, nulls));
      } else if (kind == (matched ? JoinStep.Kind.SEMI : JoinStep.Kind.ANTI)) {
        next.accept(row);
      }
    };
  }

  /** Adds what the tables show of the rows that a sample may lack. */
  static ValueFacts dangers(
      ValueFacts known, List<JoinedSide> sides, RowPipeline.Intake intake, Object[][] tables) {
    double fanOut =
        IntStream.range(0, tables.length)
            .filter(i -> sides.get(i).multiplies())
            .mapToDouble(i -> new JoinTable(tables[i]).mostMatches())
            .reduce(1, (one, other) -> one * other);
    return known.withJoins(
        fanOut,
        intake.joinedNumbers().stream()
            .map(
                column -> {
                  DoubleSummaryStatistics sizes =
                      new JoinTable(tables[column.side()])
                          .sizesIn(sides.get(column.side()).width(), column.place(), column.type());
                  return new ValueFacts.Joined(
                      column.measure(),
                      column.users(),
                      Math.max(0, sizes.getMax()),
                      column.divides() ? sizes.getMin() : Double.POSITIVE_INFINITY);
                })
            .toList());
  }
}
