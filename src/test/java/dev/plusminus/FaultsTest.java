package dev.plusminus;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.plusminus.cli.Cli;
import dev.plusminus.result.BadInputException;
import dev.plusminus.result.Estimate;
import dev.plusminus.result.Sampling;
import dev.plusminus.result.Stage;
import dev.plusminus.result.Status;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Function;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.hdfs.MiniDFSCluster;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class FaultsTest {
  private static final SparkSession SPARK = TestSpark.session();
  private static final AtomicInteger FAILURES = new AtomicInteger();
  private static final AtomicBoolean STALLED = new AtomicBoolean();
  private static volatile CountDownLatch stalling = new CountDownLatch(1);

  @TempDir Path folder;

  private static Measure delayThrough(UDF1<Double, Double> function) {
    return Measure.of(
        functions.udf(function, DataTypes.DoubleType).apply(functions.col("arr_delay")));
  }

  @ParameterizedTest
  @EnumSource(names = {"ROWS", "BLOCKS"})
  void aTaskThatFailsMidwayAndIsRetriedChangesNothing(Sampling sampling) {
    FAILURES.set(0);
    Measure flaky =
        delayThrough(
            delay -> {
              if (delay != null && delay > 100 && TaskContext.get().attemptNumber() == 0) {
                throw new IllegalStateException("failure " + FAILURES.incrementAndGet());
              }
              return delay;
            });
    Function<Measure, Estimate> run =
        measure ->
            PlusMinus.mean(measure).within(1.5).sampling(sampling).seed(1).run(TestSpark.flights());
    Estimate retried = run.apply(flaky);
    Estimate steady = run.apply(delayThrough(delay -> delay));
    assertThat(FAILURES).hasPositiveValue();
    assertThat(retried.estimate()).isEqualTo(steady.estimate());
    assertThat(retried.rowsSampled()).isEqualTo(steady.rowsSampled());
  }

  /** A request whose tasks never end once its first stage has. */
  private static Request stallingAfterOneStage() {
    STALLED.set(false);
    stalling = new CountDownLatch(1);
    Measure measure =
        delayThrough(
            delay -> {
              if (STALLED.get()) {
                stalling.countDown();
                Thread.sleep(Long.MAX_VALUE);
              }
              return delay;
            });
    return PlusMinus.mean(measure)
        .within(0.3)
        .pilot(10_000)
        .sampling(Sampling.ROWS)
        .seed(1)
        .onStage(stage -> STALLED.set(true));
  }

  /** Both cores must be free again, or this never ends. */
  private static void assertNothingIsLeft() {
    JavaSparkContext context = JavaSparkContext.fromSparkContext(SPARK.sparkContext());
    assertThat(context.parallelize(List.of(1, 2), 2).count()).isEqualTo(2);
    assertThat(context.getPersistentRDDs()).isEmpty();
  }

  @Test
  @org.junit.jupiter.api.Timeout(120)
  void aTimeoutCancelsTheJobAndReportsTheLastFinishedStage() {
    Estimate estimate =
        stallingAfterOneStage().timeout(Duration.ofSeconds(8)).run(TestSpark.flights());
    assertThat(estimate.status()).isEqualTo(Status.BUDGET_EXHAUSTED);
    Stage last = estimate.stages().get(estimate.stages().size() - 1);
    assertThat(estimate.sampleSize()).isEqualTo(last.size());
    assertThat(estimate.halfWidth()).isEqualTo(last.halfWidth());
    assertThat(estimate.warnings().get(0).message()).contains("--timeout");
    assertNothingIsLeft();
  }

  @Test
  void aTimeoutBeforeAnyStageGivesNoEstimate() {
    Estimate estimate =
        PlusMinus.mean("arr_delay").within(1).timeout(Duration.ofNanos(1)).run(TestSpark.flights());
    assertThat(estimate.status()).isEqualTo(Status.BUDGET_EXHAUSTED);
    assertThat(estimate.estimate()).isNull();
    assertThat(estimate.toString()).contains("no estimate");
  }

  @Test
  @org.junit.jupiter.api.Timeout(120)
  void anInterruptCancelsTheJob() throws InterruptedException {
    Request request = stallingAfterOneStage();
    AtomicReference<Throwable> thrown = new AtomicReference<>();
    Thread runner =
        new Thread(() -> thrown.set(catchThrowable(() -> request.run(TestSpark.flights()))));
    runner.start();
    stalling.await();
    runner.interrupt();
    runner.join();
    assertThat(thrown.get()).isInstanceOf(CancellationException.class);
    assertNothingIsLeft();
  }

  private Path copyOfFlights() throws IOException {
    org.apache.commons.io.FileUtils.copyDirectory(new File(Flights.PATH), folder.toFile());
    return folder.resolve("month=3/part-0.parquet");
  }

  @ParameterizedTest
  @EnumSource(names = {"BLOCKS", "ROWS"})
  void aTruncatedFileIsNamed(Sampling sampling) throws IOException {
    Path file = copyOfFlights();
    Files.write(file, Arrays.copyOf(Files.readAllBytes(file), 100_000));
    assertThatThrownBy(
            () ->
                PlusMinus.mean("arr_delay")
                    .within(2)
                    .sampling(sampling)
                    .run(SPARK, Source.path(folder.toString())))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining(file + " is truncated");
  }

  /** The tight target ends in Spark's own scan, and the other in more blocks. */
  @ParameterizedTest
  @ValueSource(doubles = {1.5, 1e-9})
  void aFileThatChangesBetweenStagesIsAnError(double within) throws IOException {
    Path file = copyOfFlights();
    Consumer<Stage> change =
        stage -> {
          try {
            Files.copy(
                folder.resolve("month=2/part-0.parquet"),
                file,
                StandardCopyOption.REPLACE_EXISTING);
          } catch (IOException e) {
            throw new UncheckedIOException(e);
          }
        };
    assertThatThrownBy(
            () ->
                PlusMinus.mean("arr_delay")
                    .within(within)
                    .seed(1)
                    .onStage(change)
                    .run(SPARK, Source.path(folder.toString())))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining(file + " has changed");
  }

  @ParameterizedTest
  @CsvSource({
    "_delta_log/0.json, Delta",
    ".hoodie/hoodie.properties, Hudi",
    "metadata/v1.metadata.json, Iceberg"
  })
  void theRawFilesOfATableFormatAreRefused(String marker, String format) throws IOException {
    copyOfFlights();
    org.apache.commons.io.FileUtils.touch(folder.resolve(marker).toFile());
    Request request = PlusMinus.mean("arr_delay").within(2);
    for (Source source :
        List.of(
            Source.path(folder.toString()), Source.path(folder + "/month=*").format("parquet"))) {
      assertThatThrownBy(() -> request.run(SPARK, source))
          .isInstanceOf(BadInputException.class)
          .hasMessageContaining(format);
    }
    assertThatThrownBy(() -> request.run(SPARK.read().parquet(folder + "/month=1")))
        .hasMessageContaining("deleted rows");
  }

  @Test
  @Slow
  void inputAndOutputsWorkOnHdfs() throws IOException {
    Configuration settings = new Configuration();
    settings.set("dfs.datanode.hostname", "127.0.0.1");
    MiniDFSCluster cluster = new MiniDFSCluster.Builder(settings, folder.toFile()).build();
    try {
      FileSystem hdfs = cluster.getFileSystem();
      String root = hdfs.getUri().toString();
      hdfs.copyFromLocalFile(
          new org.apache.hadoop.fs.Path(Flights.PATH), new org.apache.hadoop.fs.Path("/flights"));
      String command =
          "mean --column arr_delay --within 2 --json --output "
              + root
              + "/out/result.json --run-key k --history "
              + root
              + "/history --input";
      Cli.run(command, root + "/flights", "--seed", 1);
      Cli second = Cli.run(command, root + "/flights", "--seed", 2);
      assertThat(second.estimate().estimate())
          .isEqualTo(
              PlusMinus.mean("arr_delay").within(2).seed(2).run(TestSpark.flights()).estimate());
      try (InputStream written = hdfs.open(new org.apache.hadoop.fs.Path("/out/result.json"))) {
        assertThat(written).hasContent(second.out());
      }
      assertThat(hdfs.listStatus(new org.apache.hadoop.fs.Path("/out"))).hasSize(1);
      assertThat(SPARK.read().parquet(root + "/history").select("seed").collectAsList())
          .containsExactly(RowFactory.create(2L));
    } finally {
      cluster.shutdown();
    }
  }
}
