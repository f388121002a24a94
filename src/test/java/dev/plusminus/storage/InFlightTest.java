package dev.plusminus.storage;

import static org.assertj.core.api.Assertions.assertThat;

import dev.plusminus.DelayedStore;
import dev.plusminus.Flights;
import dev.plusminus.Measure;
import dev.plusminus.PlusMinus;
import dev.plusminus.Request;
import dev.plusminus.Source;
import dev.plusminus.TestSpark;
import dev.plusminus.result.Estimate;
import dev.plusminus.result.Sampling;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * A store that is slow to answer gives what the local disk does, with many requests waiting at
 * once.
 */
class InFlightTest {
  private static final SparkSession SPARK = TestSpark.session();

  @BeforeAll
  static void install() {
    DelayedStore.install(SPARK, 20);
  }

  private static Estimate assertSameAnswer(Request request, Path table) {
    Estimate local = request.run(SPARK, Source.path(table.toString()));
    DelayedStore.MOST_AT_ONCE.set(0);
    Estimate stored = request.run(SPARK, Source.path("delayed://" + table));
    assertThat(stored.sampling()).isEqualTo(Sampling.BLOCKS);
    assertThat(List.of(stored.estimate(), stored.rowsSampled()))
        .isEqualTo(List.of(local.estimate(), local.rowsSampled()));
    assertThat(DelayedStore.MOST_AT_ONCE.get()).isBetween(16, 80);
    return stored;
  }

  @Test
  void pagesOfSeveralColumnsAreFetchedAheadAndIndexesAndDictionariesOnce() {
    Request request =
        PlusMinus.mean(Measure.expr("arr_delay - dep_delay"))
            .where("origin <> 'LGA'")
            .within(1)
            .seed(1);
    Path flights = Path.of(Flights.PATH).toAbsolutePath();
    Estimate first = assertSameAnswer(request, flights);
    assertThat(request.run(SPARK, Source.path("delayed://" + flights)).bytesRead())
        .isLessThan(first.bytesRead());
  }

  /** The local disk as a store whose streams serve vectored reads, if this Hadoop has them. */
  public static final class VectoredStore extends org.apache.hadoop.fs.RawLocalFileSystem {
    static final AtomicInteger OPENS = new AtomicInteger();

    @Override
    public URI getUri() {
      return URI.create("vectored:///");
    }

    @Override
    public FSDataInputStream open(org.apache.hadoop.fs.Path path, int bufferSize)
        throws IOException {
      OPENS.incrementAndGet();
      return super.open(path, bufferSize);
    }
  }

  @Test
  void vectoredReadsSaveAnOpenForEachRange() {
    org.junit.jupiter.api.Assumptions.assumeTrue(SPARK.version().startsWith("4"));
    SPARK
        .sparkContext()
        .hadoopConfiguration()
        .set("fs.vectored.impl", VectoredStore.class.getName());
    Request request = PlusMinus.mean(Measure.expr("arr_delay - dep_delay")).within(1).seed(1);
    Estimate stored =
        request.run(SPARK, Source.path("vectored://" + Path.of(Flights.PATH).toAbsolutePath()));

    assertThat(stored.estimate())
        .isEqualTo(request.run(SPARK, Source.path(Flights.PATH)).estimate());
    assertThat(VectoredStore.OPENS.get()).isLessThan((int) stored.storageRequests() / 3);
  }

  @Test
  void rangesOfTextAreParsedAhead(@TempDir Path folder) {
    SPARK
        .range(0, 100_000, 1, 2)
        .selectExpr("id % 2 as part", "rand(1) as x")
        .write()
        .option("header", true)
        .partitionBy("part")
        .csv(folder + "/t");
    assertSameAnswer(
        PlusMinus.mean(Measure.expr("x + part")).within(0.1).sampling(Sampling.BLOCKS).seed(1),
        folder.resolve("t"));
  }

  @Test
  void closingStopsWhatIsInFlight() throws Exception {
    CountDownLatch started = new CountDownLatch(1);
    CountDownLatch stopped = new CountDownLatch(1);
    try (InFlight requester =
        new InFlight(
            new org.apache.hadoop.fs.Path("delayed:///"),
            SPARK.sparkContext().hadoopConfiguration())) {
      requester.start(
          () -> {
            started.countDown();
            try {
              new CountDownLatch(1).await();
            } catch (InterruptedException e) {
              stopped.countDown();
            }
            return 0;
          });
      started.await();
    }
    assertThat(stopped.await(1, TimeUnit.MINUTES)).isTrue();
  }

  @Test
  void aSmallPoolOfConnectionsIsNotExceeded() throws IOException {
    Configuration settings = new Configuration(SPARK.sparkContext().hadoopConfiguration());
    settings.setInt("fs.s3a.connection.maximum", 6);
    org.apache.hadoop.fs.Path root = new org.apache.hadoop.fs.Path("delayed:///");
    DelayedStore.MOST_AT_ONCE.set(0);
    try (InFlight requester = new InFlight(root, settings)) {
      assertThat(
              requester.all(
                  Collections.nCopies(40, root), path -> path.getFileSystem(settings).exists(path)))
          .hasSize(40);
    }
    assertThat(DelayedStore.MOST_AT_ONCE.get()).isBetween(2, 6);
  }
}
