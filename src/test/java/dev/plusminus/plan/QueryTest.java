package dev.plusminus.plan;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.plusminus.Coverage;
import dev.plusminus.PlusMinus;
import dev.plusminus.QueryRequest;
import dev.plusminus.StarSchema;
import dev.plusminus.result.QueryResult;
import dev.plusminus.result.Sampling;
import dev.plusminus.result.Status;
import java.util.List;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.function.ToLongFunction;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Targets, budgets and warnings of queries. What is sampled is in {@code SqlCasesTest}. */
class QueryTest {
  private static QueryResult checked(String sql, double relative) {
    QueryResult result = StarSchema.sql(sql).relative(relative).run();
    StarSchema.assertCovers(result, StarSchema.session().sql(sql).collectAsList());
    return result;
  }

  @Test
  void aNotANumberThatTheSampleMeetsGivesSparksAnswer() {
    QueryResult result =
        StarSchema.sql("select avg(if(item = 7, double('nan'), price)) a from sales")
            .relative(0.1)
            .run();
    assertThat(result.cell(0, "a").estimate().doubleValue()).isNaN();
    assertThat(result.run().samplingReason()).contains("NaN");
  }

  @Test
  void countsThatMetadataGivesAreExact() {
    QueryResult mixed =
        checked(
            "select quarter, count(*) n, count(quantity) k, avg(price) a from sales group by"
                + " quarter order by 1",
            0.05);
    assertThat(Stream.of("n", "k", "a").map(name -> mixed.cell(0, name).status()))
        .containsExactly(Status.EXACT, Status.EXACT, Status.MET);
    QueryResult plain = checked("select count(*), count(item) from sales where quarter > 0", 0.05);
    assertThat(plain.status()).isEqualTo(Status.EXACT);
    assertThat(plain.run().queries()).isZero();
  }

  @Test
  void aColumnsOwnTargetReplacesTheGeneralOne() {
    QueryRequest request =
        StarSchema.sql("select avg(price) a, avg(quantity) b from sales").within("B", 0.5);
    QueryResult result = request.within(2).run();
    assertThat(
            result.cell(0, "a").upper().doubleValue() - result.cell(0, "a").lower().doubleValue())
        .isCloseTo(4, within(1e-5));
    assertThat(
            result.cell(0, "b").upper().doubleValue() - result.cell(0, "b").lower().doubleValue())
        .isCloseTo(1, within(1e-9));
    assertThatThrownBy(request::run).hasMessageContaining("\"a\" has no target");
    assertThatThrownBy(request.within("c", 1)::run)
        .hasMessageContaining("\"c\", which is no aggregate column");
  }

  @Test
  void alphaIsSharedAmongAllCells() {
    ToDoubleFunction<String> width =
        sql ->
            StarSchema.sql(sql)
                .within(100)
                .within("a", 1e-3)
                .maxQueries(1)
                .run()
                .run()
                .stages()
                .get(0)
                .halfWidth();
    // The normal quantiles for 5% / 4 and for 5% are 2.498 and 1.960.
    assertThat(
            width.applyAsDouble(
                    "select avg(rating) a, avg(rating) + 1, avg(rating) + 2, avg(rating) + 3 from"
                        + " sales")
                / width.applyAsDouble("select avg(rating) a from sales"))
        .isCloseTo(2.498 / 1.960, within(0.02));
  }

  @Test
  void theSmallSideIsReadOnceForAllStages() {
    org.apache.spark.util.LongAccumulator calls =
        StarSchema.session().sparkContext().longAccumulator();
    org.apache.spark.sql.api.java.UDF1<Double, Double> counted =
        weight -> {
          calls.add(1);
          return weight;
        };
    StarSchema.session().udf().register("counted", counted, DataTypes.DoubleType);
    QueryResult result =
        StarSchema.sql(
                "select avg(price * w) from sales left join (select item, counted(weight) w from"
                    + " items where item > 0) using (item)")
            .relative(0.004)
            .sampling(Sampling.BLOCKS)
            .run();
    assertThat(result.run().stages()).hasSizeGreaterThan(1);
    assertThat(result.status()).isEqualTo(Status.MET);
    assertThat(calls.sum()).isEqualTo(179);
  }

  @Test
  void aBudgetGivesTheIntervalsAsTheyStand() {
    String sql = "select avg(price) a, median(price) m from sales having avg(rating) > 3.8";
    QueryResult result = StarSchema.sql(sql.replace("3.8", "3")).relative(1e-5).maxQueries(1).run();
    assertThat(result.status()).isEqualTo(Status.BUDGET_EXHAUSTED);
    assertThat(result.cell(0, "m").status()).isEqualTo(Status.BUDGET_EXHAUSTED);
    StarSchema.assertCovers(
        result, StarSchema.session().sql(sql.replace("3.8", "3")).collectAsList());
    assertThat(Coverage.codes(StarSchema.sql(sql).relative(0.1).maxQueries(1).run()))
        .contains("undecided");
    QueryResult capped =
        StarSchema.sql("select max(price) from sales").relative(0.1).maxRows(1000).run();
    assertThat(capped.status()).isEqualTo(Status.BUDGET_EXHAUSTED);
    assertThat(capped.rows()).isEmpty();
  }

  @Test
  void anOrderThatTheIntervalsDoNotSettleIsWarnedOf() {
    Function<String, List<String>> codes =
        key ->
            Coverage.codes(
                StarSchema.sql("select " + key + ", count(*) n from sales group by 1 order by n")
                    .relative(0.1)
                    .run());
    assertThat(codes.apply("day")).containsExactly("order-in-doubt");
    assertThat(codes.apply("returned")).isEmpty();
  }

  @Test
  void aChoiceAmongMeansWarnsOfRareGroups() {
    assertThat(
            Coverage.codes(
                checked(
                    "select rating, avg(rating * price) a from sales group by 1 order by a desc"
                        + " limit 1",
                    0.1)))
        .containsExactly("rare-groups");
  }

  @Test
  void aDatasetIsAQueryTooAndItsResultReadsBack() {
    Dataset<Row> query =
        StarSchema.session()
            .table("sales")
            .groupBy("day")
            .agg(functions.avg("price"), functions.count("*"))
            .orderBy("day");
    QueryResult result = PlusMinus.query(query).relative(0.1).seed(1).run();
    assertThat(result.status()).isEqualTo(Status.MET);
    StarSchema.assertCovers(result, query.collectAsList());
    assertThat(QueryResult.fromJson(result.toJson())).isEqualTo(result);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "(select price from sales union all select price from sales)",
        "sales where price > (select min(price) from sales)"
      })
  void theCapOnRowsCountsEveryScanOfTheTable(String from) {
    QueryRequest request = StarSchema.sql("select max(price) from " + from).relative(0.1);
    assertThat(request.maxRows(2 * StarSchema.ROWS - 1000).run().status())
        .isEqualTo(Status.BUDGET_EXHAUSTED);
    assertThat(request.maxRows(2 * StarSchema.ROWS).run().status()).isEqualTo(Status.EXACT);
  }

  @Test
  void tooManyRowsAreRefused() {
    assertThatThrownBy(
            StarSchema.sql("select id, count(*) from range(1000001) group by id").within(1)::run)
        .hasMessageContaining("more than 1,000,000 rows");
  }

  @Test
  void aDecisionNeedsNoTargetAndStopsOnceItIsSettled() {
    ToLongFunction<String> blocks =
        threshold -> {
          String sql = "select avg(price) > " + threshold + " as dear from sales";
          QueryResult result = StarSchema.sql(sql).run();
          assertThat(result.rows().get(0).get("dear"))
              .isEqualTo(StarSchema.session().sql(sql).head().get(0));
          return result.run().sampleSize();
        };

    // The mean of this lognormal is exp(3.08) = 21.76.
    assertThat(blocks.applyAsLong("10")).isLessThan(400).isLessThan(blocks.applyAsLong("21.76"));
  }

  @Test
  void aggregatesOfOneTableShareTheirBlocks() {
    // The difference is 0.04, and a price varies by 9. Two samples could not meet 2% of that.
    QueryResult result =
        checked(
            "select (select avg(price + rating / 100) from sales where rating > 0) - (select"
                + " avg(price) from sales)",
            0.02);

    assertThat(result.status()).isEqualTo(Status.MET);
  }

  @Test
  void anArrayOfQuantilesHasACellForEachAndReadsBack() {
    QueryResult result =
        StarSchema.sql("select percentile(price, array(0.1, 0.9)) p from sales")
            .relative(0.1)
            .run();

    assertThat((List<?>) result.rows().get(0).get("p"))
        .hasSize(2)
        .allMatch(QueryResult.Cell.class::isInstance);
    assertThat(QueryResult.fromJson(result.toJson())).isEqualTo(result);
  }
}
