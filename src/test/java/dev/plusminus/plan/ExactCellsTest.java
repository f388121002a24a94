package dev.plusminus.plan;

import static org.assertj.core.api.Assertions.assertThat;

import dev.plusminus.PlusMinus;
import dev.plusminus.TestSpark;
import dev.plusminus.result.QueryResult;
import dev.plusminus.result.Status;
import dev.plusminus.search.Answers;
import java.math.BigDecimal;
import java.nio.file.Path;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A group that is read whole beside sampled ones has Spark's own figures. */
class ExactCellsTest {
  private static final SparkSession SPARK = TestSpark.session().newSession();

  @TempDir static Path folder;

  /**
   * The closed account's amounts cancel to 0.00, its units to 350, and its doubles to nearly
   * nothing.
   */
  @BeforeAll
  static void write() {
    SPARK
        .range(0, 100_100, 1, 1)
        .selectExpr(
            "if(id < 100, 'closed', 'open') as account",
            "id",
            "if(id < 50, 1, if(id < 100, -1, 1)) as sign",
            "abs(hash(if(id < 100, id % 50, id))) % 90000 + 100 as cents")
        .selectExpr(
            "account",
            "cast(sign * cents / 100 as decimal(12, 2)) as amount",
            "cast(sign * cents * 100000000000001 + if(id < 50, 7, 0) as decimal(38, 0)) as units",
            "sign * cents / 7 as real")
        .write()
        .option("parquet.page.row.count.limit", 100)
        .partitionBy("account")
        .mode("overwrite")
        .parquet(folder.toString());
    SPARK.read().parquet(folder.toString()).createOrReplaceTempView("t");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "sum(amount), avg(amount), count(*) from t group by 1",
        "sum(amount) from t group by 1 having sum(amount) > 0",
        "sum(units) from t group by 1",
        "sum(abs(units)), avg(abs(amount)), bround(sum(abs(amount)), 1) from t group by 1",
        "sum(abs(amount) * 1.075), avg(abs(amount)) / 3 from t group by 1",
        "sum(real) from t group by 1"
      })
  void anExactCellEqualsSparks(String rest) {
    Dataset<Row> own = SPARK.sql("select account, " + rest);
    new Answers(PlusMinus.query(own).relative(0.1).seed(1), rest)
        .assertSameInAnyOrder(own.schema(), own.collectAsList(), false);
  }

  @Test
  void decimalsAreExactWithoutAScan() {
    Dataset<Row> own = SPARK.sql("select account, avg(abs(amount)) a from t group by 1 order by 1");
    QueryResult result = PlusMinus.query(own).relative(0.1).seed(1).run();
    BigDecimal truth = own.first().getDecimal(1);
    assertThat(result.status()).isEqualTo(Status.MET);
    assertThat(result.cell(0, "a"))
        .isEqualTo(new QueryResult.Cell(truth, truth, truth, Status.EXACT));
  }

  @Test
  void keysThatAreNotUtf8AreShownAlikeAndStayApart() {
    Dataset<Row> own =
        SPARK.sql(
            "select avg(abs(amount) + 900 * k) from (select *, pmod(hash(real), 2) k from t) group"
                + " by string(if(k = 0, x'4dfc', x'4df6'))");
    Answers answers = new Answers(PlusMinus.query(own).relative(0.1).seed(1), "Latin-1");
    answers.assertSameInAnyOrder(own.schema(), own.collectAsList(), false);
    assertThat(answers.run().status()).isEqualTo(Status.MET);
  }
}
