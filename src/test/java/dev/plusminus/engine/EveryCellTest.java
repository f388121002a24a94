package dev.plusminus.engine;

import static org.assertj.core.api.Assertions.assertThat;

import dev.plusminus.Coverage;
import dev.plusminus.PlusMinus;
import dev.plusminus.QueryRequest;
import dev.plusminus.StarSchema;
import dev.plusminus.TestSpark;
import dev.plusminus.result.QueryResult;
import dev.plusminus.result.Status;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What each cell costs, on 4,000 pages in time order that end just after New Year. */
class EveryCellTest {
  private static final int PAGES = 4000;
  private static SparkSession spark;

  @BeforeAll
  static void write(@TempDir Path folder) {
    spark = TestSpark.session().newSession();
    spark.conf().set("spark.sql.parquet.outputTimestampType", "TIMESTAMP_MICROS");
    spark.conf().set("spark.sql.session.timeZone", "UTC");
    spark
        .range(0, PAGES * 200, 1, 2)
        .selectExpr(
            "id",
            "timestamp_seconds(unix_seconds(timestamp '2025-09-01') + id * 13.2) as ts",
            "int(id / 100000) as shard",
            "50 + 10 * randn(1) as amount",
            "if(id < 100000, 1 + 500 * randn(2), 50 + randn(3)) as balance",
            "rand(4) < 0.5 as kept",
            "int(pow(3000, rand(5))) as product")
        .selectExpr("*", "if(kept, amount, 1e9 * rand(6)) as masked")
        .write()
        .option("parquet.page.row.count.limit", 200)
        .parquet(folder + "/t");
    spark.read().parquet(folder + "/t").createOrReplaceTempView("t");
  }

  private static QueryRequest ask(String query) {
    return PlusMinus.sql(spark, query).seed(1);
  }

  private static QueryResult held(String query, double relative) {
    QueryResult result = ask(query).relative(relative).run();
    StarSchema.assertCovers(result, spark.sql(query).collectAsList());
    return result;
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      value = {
        "UTC; year(ts)",
        "UTC; month(ts)",
        "America/New_York; weekofyear(ts)",
        "Asia/Kolkata; date_format(ts, 'yyyy-MM')",
        "UTC; floor(id / 70001)"
      })
  void aComputedKeyIsCountedFromMetadataAndItsShortGroupIsKept(String zone, String key) {
    spark.conf().set("spark.sql.session.timeZone", zone);
    try {
      QueryResult counts = held("select " + key + ", count(*) from t group by 1 order by 1", 0.05);
      assertThat(counts.run().status()).isEqualTo(Status.EXACT);
      assertThat(counts.run().bytesRead()).isLessThan(counts.run().tableBytes() / 20);
      QueryResult sums = held("select " + key + ", sum(amount) from t group by 1 order by 1", 0.05);
      assertThat(sums.run().sampleSize()).isBetween(1L, PAGES / 4L);
    } finally {
      spark.conf().set("spark.sql.session.timeZone", "UTC");
    }
  }

  @Test
  void aHardCellIsFinishedAloneAndNamed() {
    QueryResult result =
        held("select shard, avg(balance) as mean from t group by 1 order by 1", 0.02);
    assertThat(result.cell(0, "mean").status()).isEqualTo(Status.EXACT);
    assertThat(result.cell(1, "mean").status()).isEqualTo(Status.MET);
    assertThat(result.run().sampleSize()).isLessThan(PAGES / 4);
    assertThat(result.run().samplingReason()).contains("mean of (0) took 500 blocks");
  }

  @Test
  void theTopOfALongTailIsSampled() {
    QueryResult result =
        held("select product, count(*) from t group by 1 order by 2 desc limit 3", 0.1);
    assertThat(result.run().status()).isEqualTo(Status.MET);
    assertThat(result.run().sampleSize()).isLessThan(PAGES / 3);
  }

  @Test
  void aShareOfZeroIsMetByABoundThatFallsWithTheSample() {
    List<QueryResult> results =
        Stream.of(0.01, 0.003)
            .map(
                within ->
                    ask("select avg(int(abs(amount) < 0)) as share from t").within(within).run())
            .toList();
    for (QueryResult result : results) {
      assertThat(result.run().status()).isEqualTo(Status.MET);
      // If a share d of the pages were all negative, n draws would miss them with probability (1 −
      // d)^n.
      double allowed = result.cell(0, "share").upper().doubleValue();
      assertThat(Math.pow(1 - allowed, (double) result.run().sampleSize())).isLessThan(0.05);
    }
  }

  @Test
  void extremesThatAFilterHidesGiveAWarning() {
    assertThat(Coverage.codes(ask("select avg(masked) from t where kept").relative(0.05).run()))
        .contains("hidden-extremes");
    assertThat(Coverage.codes(ask("select avg(amount) from t where kept").relative(0.05).run()))
        .isEmpty();
  }
}
