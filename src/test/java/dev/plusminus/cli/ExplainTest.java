package dev.plusminus.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.plusminus.Measure;
import dev.plusminus.PlusMinus;
import dev.plusminus.StarSchema;
import dev.plusminus.TestSpark;
import dev.plusminus.Weights;
import dev.plusminus.result.Estimate;
import dev.plusminus.result.Explanation;
import dev.plusminus.result.Sampling;
import java.nio.file.Path;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ExplainTest {
  private static final String DELAY =
      "mean --input data-samples/flights --column arr_delay --explain";

  @TempDir Path folder;

  @Test
  void thePlanIsPrintedAndNothingIsSampledOrWritten() {
    Cli run =
        Cli.run(DELAY + " --within 1e-9 --max-queries 1 --output", folder.resolve("result.json"));
    assertThat(run.code()).isZero();
    assertThat(run.out())
        .contains("12 files", "3,374 blocks", "strata", "blocks: drawn from", "guarded");
    assertThat(run.err()).isEmpty();
    assertThat(folder).isEmptyDirectory();
  }

  @Test
  void asJsonItIsOneObjectThatAgreesWithTheRun() {
    JsonNode plan = Cli.run(DELAY + " --within 2 --json").json().get(0);
    Estimate run = PlusMinus.mean("arr_delay").within(2).seed(1).run(TestSpark.flights());
    assertThat(plan.get("samplingReason").asText()).isEqualTo(run.samplingReason());
    JsonNode source = plan.get("sources").get(0);
    assertThat(source.get("tableBytes").asLong()).isEqualTo(run.tableBytes());
    assertThat(source.get("pilot").asLong()).isEqualTo(run.stages().get(0).size());
    assertThat(source.get("strata").findValues("blocks").stream().mapToLong(JsonNode::asLong).sum())
        .isEqualTo(3374);
  }

  @Test
  void noMeasureIsEvaluatedAndNoWeightsAreFitted() {
    Dataset<Row> data =
        TestSpark.flights().selectExpr("array(double(raise_error(origin)), 1d) as v");
    assertThat(
            PlusMinus.mean(Measure.column("v").weightedBy(Weights.pca()))
                .within(1)
                .explain(data)
                .sampling())
        .isEqualTo(Sampling.BLOCKS);
    Explanation joined =
        PlusMinus.count().within(1).explain(data.crossJoin(TestSpark.session().range(2)));
    assertThat(joined.toString()).contains("not a plain scan", "one exact scan");
  }

  @Test
  void eachEntryOfAJobFileHasItsPlan() {
    Cli run = Cli.run("run jobs/two-populations.json --explain --json");
    assertThat(run.code()).isZero();
    assertThat(run.json()).hasSizeGreaterThan(1).allMatch(plan -> plan.get("sources").size() == 2);
  }

  @Test
  void aPlanHasBothCostsAndTheCheaperWayIsTaken() {
    Explanation sampled = StarSchema.sql("select avg(price) from sales").relative(0.1).explain();
    assertThat(sampled.scansOnly()).isFalse();
    assertThat(sampled.costs().sampleSeconds()).isLessThan(sampled.costs().scanSeconds());
    assertThat(sampled.toString())
        .containsPattern("cost +[\\d.]+ s for a first stage, [\\d.]+ s for a scan");
    Explanation exact =
        StarSchema.sql("select count(distinct price) from sales").relative(0.1).explain();
    assertThat(exact.costs().sampleSeconds()).isNull();
    assertThat(exact.costs().scanSeconds()).isPositive();
  }
}
