package dev.plusminus.plan;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.plusminus.PlusMinus;
import dev.plusminus.TestSpark;
import dev.plusminus.result.BadInputException;
import dev.plusminus.result.QueryResult;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Nothing that was learned of a file outlives it, or serves another request. */
class StaleAnswersTest {
  private final SparkSession spark = TestSpark.session().newSession();

  @TempDir Path folder;

  private Path write(int rows, String... columns) throws IOException {
    Path draft = folder.resolve("draft");
    spark
        .range(0, rows, 1, 1)
        .selectExpr(columns)
        .write()
        .mode("overwrite")
        .option("parquet.page.row.count.limit", 100)
        .parquet(draft.toString());
    try (Stream<Path> files = Files.list(draft)) {
      return Files.move(
          files.filter(path -> path.toString().endsWith(".parquet")).findFirst().orElseThrow(),
          Files.createDirectories(folder.resolve("t")).resolve("a.parquet"),
          StandardCopyOption.REPLACE_EXISTING);
    }
  }

  private Path view(int rows, String... columns) throws IOException {
    Path file = write(rows, columns);
    spark.read().parquet(file.getParent().toString()).createOrReplaceTempView("t");
    return file;
  }

  private Number ask(String sql) {
    return PlusMinus.sql(spark, sql).relative(0.05).seed(1).run().cell(0, "a").estimate();
  }

  @Test
  void filtersThatPrintAlikeGetTheirOwnPages() throws IOException {
    view(
        200_000,
        "array('a', 'a,b', 'b', 'c')[int(id / 50000)] as tag",
        "if(int(id / 50000) = 1, 300, 100) + rand(1) as x");
    assertThat(ask("select avg(x) a from t where tag in ('a', 'b', 'c')").doubleValue())
        .isCloseTo(100.5, withinPercentage(5));
    assertThat(ask("select avg(x) a from t where tag in ('a,b', 'c')").doubleValue())
        .isCloseTo(200.5, withinPercentage(5));
  }

  @ParameterizedTest
  @ValueSource(strings = {"count(*)", "max(id)"})
  void aFileThatChangedOrWentIsNotAnsweredFrom(String aggregate) throws IOException {
    Path file = view(1000, "id");
    String sql = "select " + aggregate + " a from t";
    assertThat(ask(sql).longValue()).isBetween(999L, 1000L);
    write(2000, "id");
    assertThatThrownBy(() -> ask(sql))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("a.parquet")
        .hasMessageNotContaining("damaged");
    spark.sql("refresh table t");
    assertThat(ask(sql).longValue()).isBetween(1999L, 2000L);
    Files.delete(file);
    assertThatThrownBy(() -> ask(sql))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("a.parquet");
  }

  @Test
  void refreshTableRenewsAView() throws IOException {
    view(1000, "id");
    spark.sql(
        "create temporary view answer using plusminus options (query 'select count(*) n from t',"
            + " within 1)");
    assertThat(spark.table("answer").first().getLong(0)).isEqualTo(1000);
    write(2000, "id");
    assertThat(spark.table("answer").first().getLong(0)).isEqualTo(1000);
    spark.sql("refresh table answer");
    assertThat(spark.table("answer").first().getLong(0)).isEqualTo(2000);
  }

  @Test
  void footersGiveTheCountsOfAnyNumberOfColumns() throws IOException {
    view(
        1000,
        IntStream.range(0, 20)
            .mapToObj(i -> "if(id < " + i + ", null, id) as c" + i)
            .toArray(String[]::new));
    QueryResult result =
        PlusMinus.sql(
                spark,
                IntStream.range(0, 20)
                    .mapToObj(i -> "count(C" + i + ") n" + i)
                    .collect(Collectors.joining(", ", "select ", " from t")))
            .within(1)
            .run();
    assertThat(result.run().queries()).isZero();
    assertThat(result.cell(0, "n19").estimate()).isEqualTo(981L);
  }
}
