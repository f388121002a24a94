package dev.plusminus.source;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.plusminus.Agreement;
import dev.plusminus.PlusMinus;
import dev.plusminus.Request;
import dev.plusminus.Source;
import dev.plusminus.TestSpark;
import dev.plusminus.design.BlockStatistics;
import dev.plusminus.design.Statistic;
import dev.plusminus.engine.Budget;
import dev.plusminus.execution.BlockJobs;
import dev.plusminus.plan.measure.ResolvedMeasure;
import dev.plusminus.plan.measure.RowQuery;
import dev.plusminus.plan.scan.PlainScan;
import dev.plusminus.result.Estimate;
import dev.plusminus.result.Explanation;
import dev.plusminus.result.Sampling;
import dev.plusminus.source.input.Input;
import dev.plusminus.source.input.InputSpec;
import dev.plusminus.spark.Jobs;
import dev.plusminus.stats.GroupKey;
import dev.plusminus.stats.Interval;
import dev.plusminus.stats.Tally;
import java.io.File;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What every kind of source must do. Each has a subclass that says how its tables are written. */
public abstract class BlockSourceContract {
  protected static final SparkSession SPARK = TestSpark.session();
  private static final int ROWS = 60_000;

  @TempDir protected Path folder;
  private Source source;

  /** Writes the rows in small blocks, partitioned by "part". */
  protected abstract void write(Dataset<Row> rows, String path);

  /** Whether the source knows each block's rows without reading it. */
  protected abstract boolean countsRows();

  @BeforeEach
  void writeTable() {
    write(
        SPARK
            .range(0, ROWS, 1, 2)
            .selectExpr(
                "id",
                "id % 3 as part",
                "if(id % 7 = 0, null, id % 100) as x",
                "concat('k', id % 5) as k"),
        folder + "/table");
    source = Source.path(folder + "/table");
  }

  private <T> T surveyed(BiFunction<BlockSource<?>, Function<long[], Tally[]>, T> use) {
    Input input = new InputSpec(folder + "/table", null, null, Map.of()).open(SPARK);
    RowQuery query =
        RowQuery.of(input, ResolvedMeasure.column(input, "id"), List.of(), List.of(), null);
    PlainScan scan = PlainScan.of(query.rows()).scan().orElseThrow();
    try (Jobs jobs = new Jobs(SPARK, new Budget(Integer.MAX_VALUE, null), "contract")) {
      BlockSource<?> blocks =
          provider()
              .survey(
                  scan.files(),
                  new BlockSource.Wanted(
                      List.of(List.of("id")), null, List.of(), List.of(List.of("id")), true, true),
                  jobs)
              .orElseThrow();
      BlockJobs<?> reader = BlockJobs.of(blocks, scan, query.work(), jobs);
      return use.apply(
          blocks,
          some ->
              reader
                  .read(some, IntStream.range(0, some.length).toArray(), some.length)
                  .buckets()
                  .toArray(Tally[]::new));
    }
  }

  protected abstract BlockSource.Provider provider();

  /** Changes a file in the least way that the source must notice. */
  protected void change(File file) {
    assertThat(file.setLastModified(file.lastModified() - 5000)).isTrue();
  }

  private static List<Object> totals(Tally block) {
    return List.of(block.rows(), block.of(GroupKey.ALL).mean());
  }

  @Test
  void aBlockHasTheSameRowsWhateverIsReadWithItAndItsStatisticsHold() {
    surveyed(
        (blocks, read) -> {
          BlockStatistics statistics = blocks.index().statistics();
          assertThat(blocks.whyNotBlocks()).isEmpty();
          assertThat(statistics.blocks()).isGreaterThan(100);
          Tally[] all = read.apply(LongStream.range(0, statistics.blocks()).toArray());
          assertThat(Arrays.stream(all).mapToLong(Tally::rows).sum()).isEqualTo(ROWS);
          assertThat(all).allMatch(block -> block.rows() <= statistics.mostRows());
          assertThat(statistics.rows() instanceof Statistic.Exact).isEqualTo(countsRows());
          assertThat(statistics.rows().bound().orElseThrow())
              .isBetween((long) ROWS, countsRows() ? ROWS : Long.MAX_VALUE);
          assertThat(blocks.rowsPerBlock())
              .isCloseTo((double) ROWS / all.length, withinPercentage(20));
          blocks
              .extremes()
              .bound()
              .ifPresent(range -> assertThat(range).isEqualTo(new Interval(0, ROWS - 1)));

          long[] some = new Random(1).longs(0, all.length).distinct().limit(30).toArray();
          assertThat(Arrays.stream(read.apply(some)).map(BlockSourceContract::totals))
              .isEqualTo(Arrays.stream(some).mapToObj(block -> totals(all[(int) block])).toList());
          return all;
        });
  }

  @Test
  void aCensusGivesEachGroupsRowsThatPassAFilter() {
    Estimate census =
        Agreement.census(
                PlusMinus.mean("x").where("part > 0 and id % 2 = 0").groupBy("k"), Sampling.BLOCKS)
            .run(SPARK, source);
    assertThat(census.sampling()).isEqualTo(Sampling.BLOCKS);
    assertThat(census.groups()).hasSize(5);
    for (int k = 0; k < 5; k++) {
      int key = k;
      double mean =
          IntStream.range(0, ROWS)
              .filter(id -> id % 3 > 0 && id % 2 == 0 && id % 5 == key && id % 7 != 0)
              .map(id -> id % 100)
              .average()
              .orElseThrow();
      assertThat(census.groups().get(k).estimate()).isCloseTo(mean, within(1e-9));
    }
  }

  @Test
  void partitionsArePrunedBeforeAnyBlockIsRead() {
    Request request = PlusMinus.mean("x").within(5).sampling(Sampling.BLOCKS);
    Explanation.Scan all = request.explain(SPARK, source).sources().get(0);
    Explanation.Scan third = request.where("part = 1").explain(SPARK, source).sources().get(0);
    assertThat(third.files()).isEqualTo(all.files() / 3);
    assertThat((double) third.blocks()).isCloseTo(all.blocks() / 3.0, withinPercentage(5));
  }

  @Test
  void aFileThatChangesAfterItWasListedIsRefused() {
    assertThatThrownBy(
            () ->
                surveyed(
                    (blocks, read) -> {
                      File file =
                          new File(
                              blocks
                                  .index()
                                  .locate(new long[] {0})
                                  .get(0)
                                  .file()
                                  .file()
                                  .path()
                                  .toUri()
                                  .getPath());
                      change(file);
                      return read.apply(new long[] {0});
                    }))
        .hasMessageContaining("has changed");
  }
}
