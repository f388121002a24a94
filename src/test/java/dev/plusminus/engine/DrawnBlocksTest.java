package dev.plusminus.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.plusminus.PlusMinus;
import dev.plusminus.TestSpark;
import dev.plusminus.result.Estimate;
import dev.plusminus.result.QueryResult;
import dev.plusminus.result.Sampling;
import dev.plusminus.result.Strip;
import java.nio.file.Path;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A table whose fourth tenth is 100 higher, in 4,000 pages. */
class DrawnBlocksTest {
  @TempDir static Path folder;
  private static Dataset<Row> table;

  @BeforeAll
  static void write() {
    TestSpark.session()
        .range(0, 400_000, 1, 1)
        .selectExpr("if(id div 40000 = 3, 100, 0) + rand(1) as x")
        .write()
        .option("parquet.page.row.count.limit", 100)
        .parquet(folder + "/t");
    table = TestSpark.session().read().parquet(folder + "/t");
  }

  private static void assertShowsTheIncident(Strip strip) {
    assertThat(strip.figure()).isEqualTo("mean");
    assertThat(strip.positions()).isSorted().doesNotHaveDuplicates();
    for (int i = 0; i < strip.positions().size(); i++) {
      double at = strip.positions().get(i);
      assertThat(strip.values().get(i))
          .as("at " + at)
          .isCloseTo(at >= 0.3 && at < 0.4 ? 100.5 : 0.5, within(0.2));
    }
  }

  @Test
  void theStripHasEachBlockWhereItLies() {
    Estimate result = PlusMinus.mean("x").within(5).sampling(Sampling.BLOCKS).seed(1).run(table);

    assertThat(result.strips().get(0).positions()).hasSize((int) result.sampleSize());
    assertShowsTheIncident(result.strips().get(0));
    assertThat(result.toHtml().split("class=\"dot\"", -1)).hasSize((int) result.sampleSize() + 1);
    assertThat(Estimate.fromJson(result.toJson())).isEqualTo(result);
  }

  @Test
  void aLargeSampleIsThinned() {
    Strip strip =
        PlusMinus.mean("x")
            .within(5)
            .pilot(2500)
            .sampling(Sampling.BLOCKS)
            .seed(1)
            .run(table)
            .strips()
            .get(0);

    assertThat(strip.positions()).hasSize(1000);
    assertShowsTheIncident(strip);
  }

  @Test
  void aQueryShowsItsFirstValue() {
    QueryResult result =
        PlusMinus.query(table.selectExpr("avg(x)", "count(*)")).within(5).seed(1).run();

    assertShowsTheIncident(result.run().strips().get(0));
  }

  @Test
  void aCountShowsRows() {
    Strip strip =
        PlusMinus.count()
            .where("sqrt(x) > 5")
            .relative(0.5)
            .sampling(Sampling.BLOCKS)
            .seed(1)
            .run(table)
            .strips()
            .get(0);

    assertThat(strip.figure()).isEqualTo("rows");
    assertThat(strip.values()).containsOnly(0.0, 100.0);
  }
}
