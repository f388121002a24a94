package dev.plusminus.source.parquet;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.plusminus.PlusMinus;
import dev.plusminus.Request;
import dev.plusminus.TestSpark;
import dev.plusminus.result.Estimate;
import dev.plusminus.result.Method;
import dev.plusminus.result.Sampling;
import java.nio.file.Path;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * A table in the order of its key: what is pruned, which groups are found, and what may go unseen.
 */
class OrderedTableTest {
  private static final SparkSession SPARK = TestSpark.session();
  private static final Request MEAN = PlusMinus.mean("x").within(0.05).seed(1);

  @TempDir static Path folder;
  private static Dataset<Row> table;

  @BeforeAll
  static void write() {
    SPARK
        .range(0, 1_000_000, 1, 2)
        .selectExpr(
            "id",
            "randn(1) as x",
            "format_string('%07d', id) as code",
            "date_add(date'2020-01-01', int(id div 1000)) as day",
            "if(id % 5000 = 0, null, id) as gaps",
            "if(id between 700000 and 700399, 'm', if(id % 2 = 0, 'a', 'z')) as kind")
        .write()
        .option("parquet.page.row.count.limit", 100)
        .parquet(folder + "/table");
    table = SPARK.read().parquet(folder + "/table");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "id between 300050 and 310000",
        "id < 150 or id >= 999000",
        "id in (7, 500007, 900000)",
        "not (id > 5000)",
        "code like '0123%'",
        "day = '2021-03-04'",
        "gaps is null and id < 100000",
        "gaps <=> 77 or gaps > 999900"
      })
  void aFilterOnASortedColumnReadsOnlyThePagesThatMayMatch(String filter) {
    Estimate estimate = PlusMinus.sum("x").where(filter).within(1e-6).seed(1).run(table);
    assertThat(estimate.estimate())
        .isCloseTo(table.where(filter).selectExpr("sum(x)").first().getDouble(0), within(1e-9));
    assertThat(estimate.rowsSampled()).isLessThan(11_000);
    assertThat(estimate.samplingReason()).contains("statistics rule out");
  }

  @Test
  void aRareKeyBetweenCommonOnesIsReadWholeAndTheRestSampled() {
    Estimate estimate = MEAN.groupBy("kind").run(table);
    assertThat(estimate.groups())
        .extracting(group -> group.key().get("kind"))
        .containsExactly("a", "m", "z");
    assertThat(estimate.groups().get(1).estimate())
        .isCloseTo(
            table.where("kind = 'm'").selectExpr("avg(x)").first().getDouble(0), within(1e-9));
    assertThat(estimate.rowsSampled()).isLessThan(150_000);
  }

  @Test
  void aResultSaysWhatCouldHaveGoneUnseenAndTheUserCanSetIt() {
    Estimate usual = MEAN.run(table);
    Estimate careful = MEAN.unseen(0.001).run(table);
    assertThat(usual.unseenRunShare()).isBetween(1.0 / usual.sampleSize(), 0.01);
    assertThat(careful.unseenRunShare()).isBetween(1.0 / careful.sampleSize(), 0.001);
    assertThat(careful.toJson()).contains("\"unseenRunShare\"");
    assertThat(careful.toString()).contains("of the table could have gone unseen");
    assertThat(MEAN.sampling(Sampling.ROWS).run(table).unseenRunShare()).isBetween(1e-4, 0.01);
    assertThat(MEAN.method(Method.EXACT).run(table).unseenRunShare()).isZero();
    assertThatThrownBy(() -> MEAN.method(Method.TWO_STAGE).unseen(0.001).run(table))
        .hasMessageContaining("--unseen");
  }
}
