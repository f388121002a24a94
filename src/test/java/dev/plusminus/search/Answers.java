package dev.plusminus.search;

import static org.assertj.core.api.Assertions.assertThat;

import dev.plusminus.QueryRequest;
import dev.plusminus.result.Estimate;
import dev.plusminus.result.QueryResult;
import dev.plusminus.result.Status;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.StructType;

/** Holds a query's answer against Spark's own. */
public final class Answers {
  /** Sums of doubles differ by the order of their additions. */
  private static final double ROUNDING = 1e-9;

  private final String shown;
  private final StructType schema;
  private final List<Row> rows;
  private final QueryResult run;

  /** Runs the request. {@code title} names it in failures. */
  public Answers(QueryRequest request, String title) {
    Dataset<Row> table;
    try {
      table = request.toDataset("run");
      rows = table.collectAsList();
    } catch (RuntimeException e) {
      throw new AssertionError(title, e);
    }
    schema = table.schema();
    run = rows.isEmpty() ? request.run() : QueryResult.fromJson(rows.get(0).getAs("run"));
    shown = title + "\n" + run.status() + ": " + run.run().samplingReason();
  }

  public Estimate run() {
    return run.run();
  }

  /**
   * Has Spark's types, and Spark's rows in its order. An aggregate lies in its interval, which for
   * an exact one is a point.
   */
  public void assertSameInOrder(StructType types, List<Row> truth) {
    assertTypes(types);
    assertThat(rows.size()).as("rows of %s", shown).isEqualTo(truth.size());
    for (int i = 0; i < rows.size(); i++) {
      assertThat(holds(rows.get(i), truth.get(i)))
          .as("%s\n%s for %s", shown, values(rows.get(i)), truth.get(i))
          .isTrue();
    }
  }

  /** The same in any order. A sample may lack a rare group if {@code mayLackGroups}. */
  public void assertSameInAnyOrder(StructType types, List<Row> truth, boolean mayLackGroups) {
    assertTypes(types);
    List<Row> left = new ArrayList<>(truth);
    for (Row row : rows) {
      int match =
          IntStream.range(0, left.size())
              .filter(i -> holds(row, left.get(i)))
              .findFirst()
              .orElse(-1);
      assertThat(match)
          .as(
              "%s\n%s is not among %s",
              shown, values(row), left.subList(0, Math.min(12, left.size())))
          .isNotNegative();
      left.remove(match);
    }
    assertThat(mayLackGroups && run.status() == Status.MET ? List.of() : left)
        .as("rows missing from %s", shown)
        .isEmpty();
  }

  private List<Object> values(Row row) {
    return IntStream.range(0, row.size() - 1).mapToObj(row::get).toList();
  }

  private void assertTypes(StructType types) {
    assertThat(
            run.columns().stream()
                .map(column -> schema.apply(column.name()).dataType().catalogString()))
        .as(shown)
        .containsExactlyElementsOf(
            Arrays.stream(types.fields()).map(field -> field.dataType().catalogString()).toList());
  }

  private boolean holds(Row row, Row truth) {
    for (int i = 0, at = 0; i < truth.size(); at += hasEnds(i++) ? 3 : 1) {
      boolean isInterval = hasEnds(i) && !Objects.equals(row.get(at + 1), row.get(at + 2));
      if (!(isInterval
          ? isBetween(row.get(at + 1), truth.get(i), row.get(at + 2))
          : isBetween(row.get(at), truth.get(i), row.get(at)))) {
        return false;
      }
    }
    return true;
  }

  private boolean hasEnds(int column) {
    return List.of(schema.fieldNames()).contains(run.columns().get(column).name() + "_lower");
  }

  private static boolean isBetween(Object lower, Object value, Object upper) {
    if (lower instanceof scala.collection.Seq<?> lows
        && value instanceof scala.collection.Seq<?> all
        && upper instanceof scala.collection.Seq<?> highs) {
      return lows.size() == all.size()
          && IntStream.range(0, all.size())
              .allMatch(i -> isBetween(lows.apply(i), all.apply(i), highs.apply(i)));
    }
    if (!(lower instanceof Number low
            && value instanceof Number number
            && upper instanceof Number high)
        || !Double.isFinite(number.doubleValue() + low.doubleValue())) {
      return Objects.deepEquals(lower, value);
    }
    BigDecimal slack =
        BigDecimal.valueOf(
            value instanceof Double ? ROUNDING * Math.max(1, Math.abs(number.doubleValue())) : 0);
    BigDecimal own = new BigDecimal(number.toString());
    return new BigDecimal(low.toString()).compareTo(own.add(slack)) <= 0
        && own.subtract(slack).compareTo(new BigDecimal(high.toString())) <= 0;
  }
}
