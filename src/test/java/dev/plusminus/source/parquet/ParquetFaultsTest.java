package dev.plusminus.source.parquet;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.plusminus.Agreement;
import dev.plusminus.Measure;
import dev.plusminus.PlusMinus;
import dev.plusminus.Request;
import dev.plusminus.Source;
import dev.plusminus.TestSpark;
import dev.plusminus.result.BadInputException;
import dev.plusminus.result.Estimate;
import dev.plusminus.result.Method;
import dev.plusminus.result.Sampling;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Parquet files that Spark's own scan misreads, or rejects in a programmer's words. */
class ParquetFaultsTest {
  private static final SparkSession SPARK = TestSpark.session();
  private static final List<UnaryOperator<Request>> WAYS =
      List.of(
          request -> Agreement.census(request, Sampling.BLOCKS),
          request -> Agreement.census(request, Sampling.ROWS),
          request -> request.method(Method.EXACT));

  @TempDir Path folder;

  /** A file of 1,000 rows in ten pages. */
  private Path write(String name, String... columns) throws IOException {
    Path draft = folder.resolve("_draft");
    SPARK
        .range(0, 1000, 1, 1)
        .selectExpr(columns)
        .write()
        .mode("overwrite")
        .option("parquet.page.row.count.limit", 100)
        .option("compression", "none")
        .parquet(draft.toString());
    try (Stream<Path> files = Files.list(draft)) {
      return Files.move(
          files.filter(path -> path.toString().endsWith(".parquet")).findFirst().orElseThrow(),
          folder.resolve(name));
    }
  }

  private Estimate run(Request request) {
    return request.run(SPARK, Source.path(folder.toString()));
  }

  /** Spark 3.5 converts few types, so there the last ones are refused. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "1y | 300s | x | 150.5 | true",
        "300s | 1y | x | 150.5 | true",
        "array(named_struct('a', 1s)) | array(named_struct('a', 70001)) | x[0].a | 35001 | true",
        "1 | 5000000001L | x | 2500000001 | false",
        "0.5f | 0.1d | x | 0.3 | false",
        "1 | 0.5d | x | 0.75 | false",
        "1L | cast(2.5 as decimal(12, 2)) | x | 1.75 | false",
        "cast(1.5 as decimal(5, 1)) | cast(0.125 as decimal(4, 3)) | x | 0.8125 | false"
      })
  void aLaterFileOfAnotherTypeIsWidenedWithoutLoss(
      String first, String later, String measure, double mean, boolean onSpark3)
      throws IOException {
    write("a.parquet", first + " as x");
    write("b.parquet", later + " as x");
    for (UnaryOperator<Request> way : WAYS) {
      Request request = way.apply(PlusMinus.mean(Measure.expr(measure)));
      if (onSpark3 || !SPARK.version().startsWith("3.")) {
        assertThat(run(request).estimate()).isCloseTo(mean, withinPercentage(1e-10));
      } else {
        assertThatThrownBy(() -> run(request))
            .hasMessageContaining(".parquet stores a column with another type");
      }
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "1L | 0.5d",
        "1 | date'2020-01-01'",
        "1L | timestamp'2020-01-01'",
        "0.5d | 2.5bd",
        "1 | string(2)"
      })
  void aFileThatNoTypeWouldJoinIsNamed(String first, String later) throws IOException {
    write("a.parquet", first + " as x", "id");
    write("b.parquet", later + " as x", "id");
    for (UnaryOperator<Request> way : WAYS) {
      assertThatThrownBy(() -> run(way.apply(PlusMinus.mean("x"))))
          .isInstanceOf(BadInputException.class)
          .hasMessageContaining("b.parquet stores a column with another type");
    }
    assertThat(run(PlusMinus.mean("id").method(Method.EXACT)).estimate()).isEqualTo(499.5);
  }

  @Test
  void aCallersDatasetIsNotWidenedButRefusedEvenInAJoin() throws IOException {
    write("a.parquet", "1y as x", "id");
    write("b.parquet", "300s as x", "id");
    Dataset<Row> data = SPARK.read().option("ignoreCorruptFiles", true).parquet(folder.toString());
    assertThatThrownBy(() -> PlusMinus.mean("x").within(1).run(data.join(SPARK.range(9), "id")))
        .hasMessageContaining("b.parquet stores a column with another type");
  }

  /** Of 1,000 rows every tenth is NaN, and the others run from 1 to 999. See writers/make.py. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "x > 2000 | 100",
        "x >= 990 | 109",
        "not (x < 5000) | 100",
        "x = double('nan') | 100",
        "one <> 1 | 100",
        "x > 500 and x < 600 | 90",
        "zero = 0 | 1000"
      })
  void statisticsThatLeaveOutNotANumberDropNoRows(String filter, int count) {
    for (String writer : List.of("pyarrow", "duckdb", "polars")) {
      String path = "src/test/resources/writers/nan/" + writer + ".parquet";
      Request request = PlusMinus.count().where(filter).method(Method.EXACT);
      assertThat(request.run(SPARK, Source.path(path)).estimate()).as(writer).isEqualTo(count);
    }
    Dataset<Row> joined =
        SPARK
            .read()
            .parquet("src/test/resources/writers/nan/pyarrow.parquet")
            .where(filter)
            .crossJoin(SPARK.range(2));
    assertThat(PlusMinus.count().within(1).run(joined).estimate()).isEqualTo(2 * count);
  }

  /** Polars 1.38 marks a page that holds NaN as all null. */
  @Test
  void statisticsOfAWriterThatHasWrittenWrongOnesDropNoRows() {
    String path = "src/test/resources/writers/nan/polars.parquet";
    assertThat(SPARK.read().parquet(path).where("x < 100").count()).isZero();
    assertThat(
            PlusMinus.count()
                .where("x < 100")
                .method(Method.EXACT)
                .run(SPARK, Source.path(path))
                .estimate())
        .isEqualTo(90);
  }

  @Test
  void aCachedDatasetIsStillReadFromItsCache() throws IOException {
    Path file = write("a.parquet", "id");
    Dataset<Row> cached = SPARK.read().parquet(file.toString()).cache();
    try {
      cached.count();
      Files.delete(file);
      assertThat(PlusMinus.mean("id").method(Method.EXACT).run(cached).estimate()).isEqualTo(499.5);
    } finally {
      cached.unpersist(true);
    }
  }

  @Test
  void aColumnNamedVariantIsReadByBlocks() throws IOException {
    write("a.parquet", "id % 2 as variant", "id");
    assertThat(
            run(Agreement.census(PlusMinus.mean("id").where("variant = 1"), Sampling.BLOCKS))
                .sampling())
        .isEqualTo(Sampling.BLOCKS);
  }

  /** Damage may leave a readable file, or one whose column has another name or no rows. */
  @Test
  void anyFileThatTheReadersRejectGetsASentenceThatNamesIt() throws IOException {
    Path whole =
        write("_whole", "if(id % 3 = 0, null, id % 50) as x", "array(string(id % 7)) as y");
    byte[] bytes = Files.readAllBytes(whole);
    Random random = new Random(1);
    int refused = 0;
    for (int trial = 0; trial < Integer.getInteger("damages", 40); trial++) {
      byte[] damaged = bytes.clone();
      for (int i = 0; i < 6; i++) {
        damaged[4 + random.nextInt(damaged.length - 12)] = (byte) random.nextInt();
      }
      Path file = Files.write(folder.resolve("damaged " + trial + ".parquet"), damaged);
      Request request = WAYS.get(trial % 3).apply(PlusMinus.mean("x").where("size(y) > 0"));
      Throwable thrown = catchThrowable(() -> request.run(SPARK, Source.path(file.toString())));
      if (thrown != null && !String.valueOf(thrown.getMessage()).startsWith("[UNRESOLVED_COLUMN")) {
        refused++;
        assertThat(thrown)
            .isInstanceOf(BadInputException.class)
            .hasMessageContaining(file.toString());
        assertThat(thrown.getMessage()).doesNotContain("Exception", "java.", "org.", "[FAILED");
      }
    }
    assertThat(refused).isGreaterThan(10);
  }
}
