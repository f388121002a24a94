package dev.plusminus.engine;

import static dev.plusminus.Coverage.codes;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.plusminus.Flights;
import dev.plusminus.Measure;
import dev.plusminus.PlusMinus;
import dev.plusminus.Request;
import dev.plusminus.TestSpark;
import dev.plusminus.result.Estimate;
import dev.plusminus.result.Method;
import dev.plusminus.result.Population;
import dev.plusminus.result.Sampling;
import dev.plusminus.result.Stage;
import dev.plusminus.result.Status;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * How a run ends when it cannot simply meet its target: budgets, exact scans and exhausted data.
 */
class EndingsTest {
  private static final SparkSession SPARK = TestSpark.session();
  private static final Dataset<Row> FLIGHTS = TestSpark.flights();
  private static final Request DELAY = PlusMinus.mean("arr_delay").within(2).seed(1);

  @Test
  void aTightTargetMovesToTheExactScanAtOnce() {
    Estimate estimate = DELAY.within(1e-9).run(FLIGHTS);
    assertThat(estimate.status()).isEqualTo(Status.EXACT);
    assertThat(estimate.queries()).isEqualTo(2);
    assertThat(estimate.rowsSampled()).isEqualTo(Flights.ROWS_WITH_DELAY);
    assertThat(estimate.rowsSkipped()).isEqualTo(Flights.ROWS - Flights.ROWS_WITH_DELAY);
    assertThat(estimate.lower())
        .isEqualTo(estimate.upper())
        .isCloseTo(Flights.MEAN_DELAY, within(1e-12));
  }

  @ParameterizedTest
  @EnumSource(names = {"ROWS", "HEAD", "BLOCKS"})
  void theBudgetsCapRowsAndQueries(Sampling sampling) {
    Estimate capped = DELAY.within(1e-9).sampling(sampling).maxRows(40_000).run(FLIGHTS);
    assertThat(capped.status()).isEqualTo(Status.BUDGET_EXHAUSTED);
    assertThat(capped.rowsSampled()).isBetween(39_900L, 40_000L);
    Estimate once = DELAY.within(0.01).sampling(sampling).maxQueries(1).run(FLIGHTS);
    assertThat(once.status()).isEqualTo(Status.BUDGET_EXHAUSTED);
    assertThat(once.queries()).isEqualTo(1);
    assertThat(
            DELAY
                .method(Method.EXACT)
                .sampling(sampling)
                .maxRows(20_000)
                .run(FLIGHTS)
                .rowsSampled())
        .isBetween(19_900L, 20_000L);
  }

  @ParameterizedTest
  @CsvSource({"GUARDED, ROWS", "TWO_STAGE, ROWS", "K_BATCH, HEAD", "TWO_STAGE, HEAD"})
  void aTableSmallerThanThePilotIsExactOrRunsOut(Method method, Sampling sampling) {
    Dataset<Long> tiny = SPARK.range(1, 11, 1, 3);
    Request request = PlusMinus.mean("id").within(0.5).method(method).sampling(sampling).seed(1);
    Estimate exact = request.run(tiny);
    assertThat(exact.status()).isEqualTo(Status.EXACT);
    assertThat(exact.estimate()).isCloseTo(5.5, within(1e-14));
    Estimate process = request.population(Population.PROCESS).run(tiny);
    assertThat(process.status()).isEqualTo(Status.DATA_EXHAUSTED);
    assertThat(process.moreNeeded()).isPositive();
  }

  @Test
  void groupsThatRunOutOfDataAskForAFiniteNumberMore() {
    Estimate estimate =
        DELAY.within(5).groupBy("carrier").population(Population.PROCESS).seed(3).run(FLIGHTS);
    assertThat(estimate.status()).isEqualTo(Status.DATA_EXHAUSTED);
    // The rarest carrier has 29 values of deviation 49, and needs about 30 times as many.
    assertThat(estimate.moreNeeded())
        .isBetween(10 * estimate.sampleSize(), 100 * estimate.sampleSize());
  }

  @Test
  void anExactAnswerFarFromZeroIsNotCalledNearIt() {

    Dataset<Row> data = SPARK.range(0, 70, 1, 1).selectExpr("if(id % 7 = 0, 1000, id) as x");
    Estimate estimate =
        PlusMinus.mean("x").relative(1e-6).pilot(30).sampling(Sampling.ROWS).seed(1).run(data);
    Stage first = estimate.stages().get(0);
    assertThat(first.estimate()).isLessThan(2 * first.halfWidth());
    assertThat(estimate.status()).isEqualTo(Status.EXACT);
    assertThat(codes(estimate)).doesNotContain("near-zero");
  }

  @Test
  void aConstantColumnEndsExactOrWithAWarning() {
    Request constant = PlusMinus.mean(Measure.expr("day * 0 + 0.1d")).within(0.5).seed(1);
    Estimate guarded = constant.run(FLIGHTS);
    assertThat(guarded.status()).isEqualTo(Status.EXACT);
    assertThat(guarded.estimate()).isEqualTo(0.1);
    assertThat(codes(constant.method(Method.TWO_STAGE).run(FLIGHTS))).contains("no-variation");
  }

  @Test
  @org.junit.jupiter.api.Timeout(120)
  void aMeasureThatFewRowsOrNoneHaveTakesFewScans() {
    Dataset<Row> data =
        SPARK
            .range(0, 6_000_000, 1, 2)
            .selectExpr("if(id % 10000 = 0, id, null) as rare", "cast(null as double) as none");
    Estimate rare = PlusMinus.mean("rare").within(1).seed(1).maxQueries(4).run(data);
    assertThat(rare.status()).isEqualTo(Status.EXACT);
    assertThat(rare.estimate()).isCloseTo(2_995_000, within(1e-6));
    assertThatThrownBy(
            () -> PlusMinus.mean("none").within(1).method(Method.TWO_STAGE).maxQueries(3).run(data))
        .hasMessageContaining("no value in any row");
  }

  @Test
  void blocksThatLeaveAStratumUnseenGiveNoEstimate() {
    Estimate sum =
        PlusMinus.sum("distance")
            .where("carrier = 'UA'")
            .within(1)
            .sampling(Sampling.BLOCKS)
            .maxRows(300)
            .maxQueries(1)
            .seed(1)
            .run(FLIGHTS);
    assertThat(sum.estimate()).isNull();
  }

  @Test
  void headReadsToTheEndForASizeBeyondAnyTable() {
    Request request =
        PlusMinus.mean("id")
            .within(1e-20)
            .method(Method.TWO_STAGE)
            .sampling(Sampling.HEAD)
            .population(Population.PROCESS);
    Estimate few = request.run(SPARK.range(0, 5, 1, 1));
    assertThat(few.status()).isEqualTo(Status.DATA_EXHAUSTED);
    // The probe leaves the values 3 and 4, and Student's t with one degree of freedom is 12.706.
    assertThat(few.halfWidth()).isCloseTo(12.706 / 2, within(1e-3));
  }
}
