package dev.plusminus.plan;

import static dev.plusminus.Coverage.codes;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.plusminus.Coverage;
import dev.plusminus.Flights;
import dev.plusminus.Measure;
import dev.plusminus.PlusMinus;
import dev.plusminus.Request;
import dev.plusminus.Slow;
import dev.plusminus.Source;
import dev.plusminus.TestSpark;
import dev.plusminus.result.Audit;
import dev.plusminus.result.Estimate;
import dev.plusminus.result.Method;
import dev.plusminus.result.Population;
import dev.plusminus.result.Sampling;
import dev.plusminus.result.Status;
import dev.plusminus.stats.Seeds;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The samplers, on real Spark and real files. */
class SamplingTest {
  private static final SparkSession SPARK = TestSpark.session();
  private static final int SORTED_ROWS = 200_000;
  private static final Request DELAY = PlusMinus.mean("arr_delay").within(2).seed(1);

  @TempDir static Path folder;
  private static Dataset<Row> flights;
  private static Dataset<Row> sorted;
  private static double sortedMean;

  /** The quantiles of an exponential distribution, in rising order. */
  @BeforeAll
  static void write() {
    flights = TestSpark.flights();
    SPARK
        .range(0, SORTED_ROWS, 1, 4)
        .selectExpr("-ln(1 - (id + 0.5d) / " + SORTED_ROWS + ") as x")
        .write()
        .option("parquet.page.row.count.limit", 50)
        .parquet(folder + "/sorted");
    sorted = SPARK.read().parquet(folder + "/sorted");
    sortedMean = sorted.agg(functions.avg("x")).first().getDouble(0);
  }

  @ParameterizedTest
  @CsvSource({"flights, ROWS", "flights, BLOCKS", "sorted, ROWS", "sorted, BLOCKS"})
  @Slow
  void intervalsCoverOverConsecutiveSeeds(String table, Sampling sampling) {
    int trials = 100;
    boolean delays = table.equals("flights");
    Request request = (delays ? DELAY : PlusMinus.mean("x").within(0.04)).sampling(sampling);
    double truth = delays ? Flights.MEAN_DELAY : sortedMean;
    List<Estimate> runs =
        LongStream.rangeClosed(1, trials)
            .parallel()
            .mapToObj(seed -> request.seed(seed).run(delays ? flights : sorted))
            .toList();
    assertThat(runs).allMatch(run -> run.status() == Status.MET && run.sampling() == sampling);
    Coverage.assertAtLeast(
        runs.stream().filter(run -> Coverage.covers(run, truth)).count() / (double) trials,
        0.95,
        trials);
    // Seeds that shared their random streams would give errors that go together.
    double[] errors = runs.stream().mapToDouble(run -> run.estimate() - truth).toArray();
    double together =
        IntStream.range(1, trials).mapToDouble(i -> errors[i] * errors[i - 1]).sum()
            / Arrays.stream(errors).map(e -> e * e).sum();
    assertThat(together).isCloseTo(0, within(3 / Math.sqrt(trials)));

    Audit audit = request.seed(1).audit(2000, delays ? flights : sorted);
    Coverage.assertAtLeast(audit.coverageWhenMet(), 0.95, audit.statuses().get("met"));
    assertThat(audit.exact()).isCloseTo(truth, withinPercentage(1e-10));
    assertThat(audit.queries()).isEqualTo(1);
    if (sampling == Sampling.BLOCKS) {
      assertThat(audit.firstTrials().subList(0, trials).stream().map(Audit.Trial::sampleSize))
          .isEqualTo(runs.stream().map(Estimate::sampleSize).toList());
    }
  }

  @Test
  void anAuditShowsAPapersRuleFailing() {
    Audit audit = DELAY.method(Method.TWO_STAGE).sampling(Sampling.ROWS).audit(2000, flights);
    Coverage.assertNear(audit.coverage(), 0.871, 800);
    assertThat(audit.coverageMargin())
        .isCloseTo(1.96 * Math.sqrt(0.871 * 0.129 / 2000), within(0.002));
    assertThat(codes(audit)).contains("low-coverage");
  }

  @Test
  void autoTakesBlocksForPlainScansAndSaysWhyNotOtherwise() {
    SPARK.sql("create table if not exists sorted using parquet location '" + folder + "/sorted'");
    assertThat(PlusMinus.mean("x").within(0.1).run(SPARK, Source.table("sorted")).sampling())
        .isEqualTo(Sampling.BLOCKS);
    assertThat(DELAY.run(flights.where("day > 1").withColumnRenamed("origin", "from")).sampling())
        .isEqualTo(Sampling.BLOCKS);
    assertThat(DELAY.run(flights.limit(50_000)).samplingReason()).contains("not a plain scan");
    assertThat(DELAY.where("rand(1) < 0.9").run(flights).samplingReason())
        .contains("not deterministic");
    assertThat(DELAY.where("month = 2 and day % 7 < 2").maxRows(5000).run(flights).sampling())
        .isEqualTo(Sampling.ROWS);
    assertThat(DELAY.maxRows(5000).run(flights).samplingReason()).contains("--max-rows");
    Estimate forced = DELAY.sampling(Sampling.BLOCKS).run(flights.distinct());
    assertThat(forced.sampling()).isEqualTo(Sampling.ROWS);
    assertThat(codes(forced)).contains("blocks-unavailable");
    flights.write().orc(folder + "/orc");
    assertThat(DELAY.method(Method.EXACT).run(SPARK, Source.path(folder + "/orc")).estimate())
        .isCloseTo(Flights.MEAN_DELAY, within(1e-10));
  }

  @Test
  void partitionsArePrunedBeforeSampling() {
    Estimate july = DELAY.within(12).where("month = 7").run(flights);
    assertThat(july.samplingReason()).contains("295 Parquet pages in 1 file");
    assertThat(july.estimate()).isCloseTo(Flights.MEAN_DELAY_IN_JULY, within(12.0));
  }

  @Test
  void footersAreRememberedUntilAFileChanges() throws IOException {
    Path copy = folder.resolve("copy");
    org.apache.commons.io.FileUtils.copyDirectory(new File(Flights.PATH), copy.toFile());
    Source source = Source.path(copy.toString());
    Estimate first = DELAY.run(SPARK, source);
    Estimate second = DELAY.run(SPARK, source);
    assertThat(second.metadataQueries()).isEqualTo(first.metadataQueries() - 1);
    assertThat(second.bytesRead()).isLessThan(first.bytesRead());
    Files.copy(
        copy.resolve("month=2/part-0.parquet"),
        copy.resolve("month=1/part-0.parquet"),
        StandardCopyOption.REPLACE_EXISTING);
    assertThat(DELAY.run(SPARK, source).samplingReason()).isNotEqualTo(first.samplingReason());
  }

  @ParameterizedTest
  @EnumSource(names = {"ROWS", "HEAD", "BLOCKS"})
  void notANumberIsMissingWithAWarning(Sampling sampling) {
    Estimate estimate =
        PlusMinus.mean(Measure.expr("if(distance % 2 = 0, double('nan'), distance)"))
            .within(100)
            .sampling(sampling)
            .seed(1)
            .run(flights);
    assertThat(codes(estimate)).contains("nan");
    assertThat(estimate.rowsSkipped()).isGreaterThan(estimate.rowsSampled() / 2);
  }

  @ParameterizedTest
  @EnumSource(names = {"ROWS", "HEAD", "BLOCKS"})
  void aNullIsNotTakenForNotANumber(Sampling sampling) {
    Estimate estimate = DELAY.sampling(sampling).run(flights);
    assertThat(estimate.rowsSkipped()).isPositive();
    assertThat(codes(estimate)).doesNotContain("nan");
  }

  /** The reserve holds under 400,000 rows, so drawing all of these takes a second scan. */
  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void noRowIsDrawnTwiceWhenTheReserveRunsOut(boolean orderChanges) {
    int rows = 600_000;
    String path = folder + "/ids" + orderChanges;
    SPARK.range(0, rows, 1, 3).selectExpr("if(id % 10 = 0, null, id) as id").write().parquet(path);
    Dataset<Row> data = SPARK.read().parquet(path);
    org.apache.spark.sql.api.java.UDF0<Double> fresh =
        () -> ThreadLocalRandom.current().nextDouble();
    data =
        orderChanges
            ? data.withColumn(
                    "order",
                    functions.udf(fresh, DataTypes.DoubleType).asNondeterministic().apply())
                .sortWithinPartitions("order")
            : data;
    Estimate all =
        PlusMinus.mean("id")
            .within(1)
            .sampling(Sampling.ROWS)
            .population(Population.PROCESS)
            .seed(1)
            .run(data);
    assertThat(all.sampleSize()).isEqualTo(540_000);
    assertThat(all.rowsSkipped()).isEqualTo(60_000);
    assertThat(all.estimate()).isCloseTo(300_000, within(1e-6));
  }

  @Test
  void aStageEndsOnExactlyItsSizeDespiteNulls() {
    assertThat(DELAY.within(100).pilot(54_321).sampling(Sampling.ROWS).run(flights).sampleSize())
        .isEqualTo(54_321);
  }

  @Test
  void aCostlyMeasureIsEvaluatedOnSampledRowsOnly() {
    org.apache.spark.util.LongAccumulator calls = SPARK.sparkContext().longAccumulator();
    org.apache.spark.sql.api.java.UDF1<Long, Double> costly =
        id -> {
          calls.add(1);
          return Math.sin((double) id);
        };
    Dataset<Row> scored =
        SPARK
            .range(0, 1_000_000, 1, 4)
            .repartition(3)
            .withColumn(
                "score", functions.udf(costly, DataTypes.DoubleType).apply(functions.col("id")));
    Estimate estimate = PlusMinus.mean("score").within(0.01).seed(1).run(scored);
    assertThat(calls.value()).isBetween(estimate.sampleSize(), 2 * estimate.sampleSize());
  }

  /** The seed has no part in head, so each trial is the same skewed table in another order. */
  @Test
  @Slow
  void headCoversWhereTheOrderIsRandom() {
    int trials = 100;
    int rows = 20_000;
    double[] values =
        IntStream.range(0, rows).mapToDouble(i -> -Math.log(1 - (i + 0.5) / rows)).toArray();
    double truth = Arrays.stream(values).average().orElseThrow();
    Request head = PlusMinus.mean("x").within(0.04).sampling(Sampling.HEAD);
    List<Estimate> runs =
        LongStream.rangeClosed(1, trials)
            .parallel()
            .mapToObj(seed -> head.run(SPARK, shuffled(values, seed)))
            .toList();
    assertThat(runs).allMatch(run -> run.status() == Status.MET);
    Coverage.assertAtLeast(
        runs.stream().filter(run -> Coverage.covers(run, truth)).count() / (double) trials,
        0.95,
        trials);
  }

  private static Source shuffled(double[] values, long seed) {
    List<String> lines = new ArrayList<>(Arrays.stream(values).mapToObj(Double::toString).toList());
    Collections.shuffle(lines, new Random(Seeds.derive(seed, 0)));
    lines.add(0, "x");
    try {
      return Source.path(
          Files.write(folder.resolve("shuffled-" + seed + ".csv"), lines).toString());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Test
  void headWarnsOfATrendAndNotOfRandomOrder() {
    Request head = PlusMinus.mean("x").within(0.2).sampling(Sampling.HEAD);
    assertThat(codes(head.run(sorted))).contains("trend");
    assertThat(
            codes(
                PlusMinus.mean(Measure.expr("x > 100"))
                    .within(0.1)
                    .sampling(Sampling.HEAD)
                    .method(Method.BOUNDED)
                    .run(sorted)))
        .contains("no-variation");
    assertThat(
            codes(
                head.run(
                    SPARK
                        .read()
                        .option("header", true)
                        .option("inferSchema", true)
                        .csv("src/test/resources/reference/stream.csv"))))
        .isEmpty();
  }
}
