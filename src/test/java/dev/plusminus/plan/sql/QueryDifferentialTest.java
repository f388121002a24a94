package dev.plusminus.plan.sql;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.plusminus.StarSchema;
import dev.plusminus.design.KeySpan;
import dev.plusminus.engine.Budget;
import dev.plusminus.plan.query.Query;
import dev.plusminus.result.Method;
import dev.plusminus.rule.Target;
import dev.plusminus.source.BlockSource;
import dev.plusminus.source.parquet.ParquetSource;
import dev.plusminus.spark.Jobs;
import dev.plusminus.stats.Formula;
import dev.plusminus.stats.GroupKey;
import dev.plusminus.stats.GroupSample;
import dev.plusminus.stats.Sample;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StructField;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Random queries against Spark's own answer. {@code -Dqueries=N} runs N for each kind of join. */
class QueryDifferentialTest {
  private static final int EACH = Integer.getInteger("queries", 1);

  static IntStream seeds() {
    return IntStream.range(0, EACH * RandomQueries.JOINS.size());
  }

  static IntStream fewerSeeds() {
    return seeds().filter(seed -> seed % 2 == 0);
  }

  private static String query(int seed, boolean sampled) {
    return new RandomQueries(seed)
        .next(RandomQueries.JOINS.get(seed % RandomQueries.JOINS.size()), sampled);
  }

  @ParameterizedTest
  @MethodSource("fewerSeeds")
  void theExactAnswerHasSparksRowsTypesAndNulls(int seed) {
    String sql = query(seed, false);
    Dataset<Row> own = StarSchema.session().sql(sql);
    Dataset<Row> ours = StarSchema.sql(sql).method(Method.EXACT).toDataset();
    List<Row> truth = own.collectAsList();
    List<Row> rows = ours.collectAsList();
    assertThat(rows).as(sql).hasSameSizeAs(truth);
    for (StructField field : own.schema().fields()) {
      boolean bounded = field.name().matches("a\\d") && field.dataType() instanceof NumericType;
      assertThat(List.of(ours.columns()).contains(field.name() + "_lower"))
          .as(sql)
          .isEqualTo(bounded);
      for (String name :
          bounded
              ? List.of(field.name(), field.name() + "_lower", field.name() + "_upper")
              : List.of(field.name())) {
        assertThat(ours.schema().apply(name).dataType()).as(sql).isEqualTo(field.dataType());
        for (int i = 0; i < rows.size(); i++) {
          Object wanted = truth.get(i).getAs(field.name());
          if (wanted instanceof Double number) {
            assertThat(rows.get(i).<Double>getAs(name))
                .as(sql)
                .isCloseTo(number, withinPercentage(1e-4));
          } else {
            assertThat(rows.get(i).<Object>getAs(name)).as(sql).isEqualTo(wanted);
          }
        }
      }
    }
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void allBlocksTogetherGiveSparksAnswer(int seed) {
    String sql = query(seed, true);
    Dataset<Row> own = StarSchema.session().sql(sql);
    AggregateQuery query = new AggregateQuery(Query.of(own), column -> Target.NONE);
    List<GroupSample> groups =
        census(query).entrySet().stream()
            .sorted(Map.Entry.comparingByKey(QueryDifferentialTest::nullsFirst))
            .map(Map.Entry::getValue)
            .toList();
    List<Row> truth = own.collectAsList();
    assertThat(groups).as(sql).hasSameSizeAs(truth);
    for (int row = 0; row < truth.size(); row++) {
      for (int column = 0; column < 4; column++) {
        double ours =
            ((Formula) query.questions().columns().get(column).estimand())
                .on(groups.get(row), new ArrayList<>())
                .value();
        Number wanted = truth.get(row).getAs("a" + column);
        // Spark rounds a quotient of decimals at the sixth place, and loses digits in a variance
        // about 10⁹.
        assertThat(ours)
            .as(sql + ", a" + column)
            .isCloseTo(
                wanted == null ? Double.NaN : wanted.doubleValue(),
                within(wanted == null ? 0 : 4e-6 + 1e-7 * Math.abs(wanted.doubleValue())));
      }
    }
  }

  private static int nullsFirst(GroupKey first, GroupKey second) {
    return Arrays.compare(
        first.values().toArray(),
        second.values().toArray(),
        Comparator.nullsFirst(KeySpan::compare));
  }

  private static Map<GroupKey, GroupSample> census(AggregateQuery query) {
    SampledScan rows = new SampledScan(query);
    try (Jobs jobs =
        new Jobs(StarSchema.session(), new Budget(Integer.MAX_VALUE, null), "census")) {
      BlockSource<?> source =
          ParquetSource.survey(rows.scan().files(), new ScanMetadata(rows).wanted(), jobs)
              .orElseThrow();
      int blocks = (int) source.index().statistics().blocks();
      return Sample.census(
              new QueryBlocks<>(source, rows, 1, jobs, () -> {})
                  .read(LongStream.range(0, blocks).toArray(), new int[blocks], 1)
                  .buckets()
                  .get(0))
          .byGroup(Map.of());
    }
  }
}
