package dev.plusminus.spark;

import static org.assertj.core.api.Assertions.assertThat;

import dev.plusminus.PlusMinus;
import dev.plusminus.Request;
import dev.plusminus.TestSpark;
import dev.plusminus.result.Estimate;
import dev.plusminus.result.Method;
import dev.plusminus.result.Sampling;
import dev.plusminus.result.Stage;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeoutException;
import org.apache.spark.SparkContext;
import org.apache.spark.scheduler.SparkListener;
import org.apache.spark.scheduler.SparkListenerJobStart;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What a caller's Spark session sees of a run. */
class SessionTest {
  private static final SparkSession SPARK = TestSpark.session();
  private static final Dataset<Row> FLIGHTS = TestSpark.flights();
  private static final Request DELAY = PlusMinus.mean("arr_delay").within(2).seed(1);

  @ParameterizedTest
  @CsvSource({
    "ROWS, GUARDED, 5",
    "ROWS, TWO_STAGE, 3",
    "ROWS, K_BATCH, 8",
    "BLOCKS, TWO_STAGE, 3",
    "BLOCKS, K_BATCH, 8",
    "BLOCKS, SEQUENTIAL, 8",
    "HEAD, K_BATCH, 8",
    "AUTO, EXACT, 1"
  })
  void theReportedQueriesAreTheJobsThatSparkRan(Sampling sampling, Method method, int most)
      throws TimeoutException {
    List<SparkListenerJobStart> jobs = new CopyOnWriteArrayList<>();
    SparkListener listener =
        new SparkListener() {
          @Override
          public void onJobStart(SparkListenerJobStart job) {
            jobs.add(job);
          }
        };
    SPARK.sparkContext().listenerBus().waitUntilEmpty();
    SPARK.sparkContext().addSparkListener(listener);
    Estimate estimate = DELAY.sampling(sampling).method(method).run(FLIGHTS);
    SPARK.sparkContext().listenerBus().waitUntilEmpty();
    SPARK.sparkContext().removeSparkListener(listener);
    assertThat(estimate.queries()).isBetween(1, most);
    assertThat(jobs).hasSize(estimate.queries() + estimate.metadataQueries());
    assertThat(jobs)
        .allMatch(
            job ->
                job.stageInfos().size() == 1
                    && job.stageInfos().head().name().startsWith("plusminus "));
    assertThat(estimate.stages().get(estimate.stages().size() - 1).size())
        .isEqualTo(estimate.sampleSize());
  }

  @Test
  void aRunLeavesTheSessionAsItWas() {
    SparkContext context = SPARK.sparkContext();
    context.setJobGroup("mine", "my work", false);
    Object settings = SPARK.conf().getAll();
    try {
      DELAY.sampling(Sampling.ROWS).timeout(Duration.ofHours(1)).run(FLIGHTS);
      assertThat(context.getLocalProperty("spark.job.description")).isEqualTo("my work");
      assertThat(context.getJobTags().size()).isZero();
      assertThat(context.getPersistentRDDs().size()).isZero();
      assertThat((Object) SPARK.conf().getAll()).isEqualTo(settings);
    } finally {
      context.clearJobGroup();
    }
  }

  @Test
  void estimatesBecomeADataset() {
    List<Stage> heard = new ArrayList<>();
    Estimate estimate = DELAY.within(5).groupBy("origin").onStage(heard::add).run(FLIGHTS);
    Row row =
        PlusMinus.toDataset(SPARK, estimate)
            .selectExpr("status", "groups[1].key.origin", "groups[1].estimate", "size(stages)")
            .first();
    assertThat(row)
        .isEqualTo(
            RowFactory.create(
                estimate.status().toString(),
                "JFK",
                estimate.groups().get(1).estimate(),
                heard.size()));
    assertThat(heard).isEqualTo(estimate.stages());
  }
}
