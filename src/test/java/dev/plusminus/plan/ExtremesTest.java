package dev.plusminus.plan;

import static org.assertj.core.api.Assertions.assertThat;

import dev.plusminus.PlusMinus;
import dev.plusminus.TestSpark;
import dev.plusminus.result.Estimate;
import dev.plusminus.result.Method;
import dev.plusminus.result.QueryResult;
import dev.plusminus.result.Status;
import dev.plusminus.search.Answers;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Extremes and lists of values: Spark's own answers, from few pages. */
class ExtremesTest {
  @TempDir static Path folder;
  private static SparkSession spark;

  @BeforeAll
  static void write() {
    spark = TestSpark.session().newSession();
    spark
        .range(0, 400_000, 1, 2)
        .selectExpr(
            "int(id / 100000) as part",
            "id",
            "exp(randn(1)) as x",
            "if(id = 123456, double('nan'), rand(2)) as y",
            "if(id = 300001, 'middle', array('a', 'z', null)[int(3 * rand(3))]) as kind",
            "array(200, 404, 500)[int(3 * rand(4))] as code",
            "concat(repeat('long ', 20), md5(string(id))) as text",
            "cast(1000 * rand(5) as decimal(9, 2)) as price")
        .write()
        .option("parquet.page.row.count.limit", 200)
        .partitionBy("part")
        .parquet(folder + "/t");
    spark.read().parquet(folder + "/t").createOrReplaceTempView("t");
  }

  private static Estimate asSparkHasIt(String query) {
    Dataset<Row> own = spark.sql(query);
    Answers answers = new Answers(PlusMinus.sql(spark, query).relative(0.1).seed(1), query);
    answers.assertSameInAnyOrder(own.schema(), own.collectAsList(), false);
    return answers.run();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "select min(x), max(x), max(id), min(price) from t",
        "select code, max(x) from t where price > 100 group by 1",
        "select part, min(x), max(price) filter (where code = 404) from t group by 1",
        "select distinct code from t where code <> 404",
        "select code div 100, part from t group by 1, 2 having count(1) > 0",
        "select count(distinct code), max(part) from t"
      })
  void fewPagesGiveTheExactAnswer(String query) {
    Estimate run = asSparkHasIt(query);

    assertThat(run.status()).isEqualTo(Status.EXACT);
    assertThat(run.samplingReason()).contains("metadata showed");
    assertThat(run.bytesRead())
        .isLessThan(
            PlusMinus.sql(spark, query).method(Method.EXACT).run().run().bytesRead() / 2 + 150_000);
  }

  /** One row has NaN, or a value between its page's extremes. Statistics cut the text short. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "select max(y), min(y) from t",
        "select distinct kind from t",
        "select kind, max(x) from t group by 1",
        "select min(text), max(text) from t",
        "select max(x) from t where code = 300"
      })
  void whatStatisticsDoNotShowIsFound(String query) {
    assertThat(asSparkHasIt(query).status()).isEqualTo(Status.EXACT);
  }

  @Test
  void aWriterThatHidesNanGetsAScan() throws IOException {
    Path table = Files.createDirectory(folder.resolve("hidden"));
    for (int copy = 0; copy < 40; copy++) {
      Files.copy(
          Path.of("src/test/resources/writers/nan/first-row.parquet"),
          table.resolve(copy + ".parquet"));
    }
    String query = "select max(x) from parquet.`" + table + "`";

    assertThat(spark.sql(query).head().getDouble(0)).isNaN();
    assertThat(asSparkHasIt(query).status()).isEqualTo(Status.EXACT);
  }

  @Test
  void anExtremeStaysExactBesideASample() {
    QueryResult result =
        PlusMinus.sql(spark, "select max(x) top, avg(x) mean from t").relative(0.1).seed(1).run();

    assertThat(result.cell(0, "top").estimate())
        .isEqualTo(spark.sql("select max(x) from t").head().get(0));
    assertThat(Stream.of("top", "mean").map(name -> result.cell(0, name).status()))
        .containsExactly(Status.EXACT, Status.MET);
  }
}
