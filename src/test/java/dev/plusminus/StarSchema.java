package dev.plusminus;

import static org.assertj.core.api.Assertions.assertThat;

import dev.plusminus.result.QueryResult;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/**
 * A small star schema in a session of its own: {@code sales} in 2,400 pages and four partitions,
 * {@code items} that lack some keys and have a null one, and {@code tags} that repeat some.
 */
public final class StarSchema {
  public static final int ROWS = 240_000;
  private static SparkSession session;
  private static Path folder;

  private StarSchema() {}

  public static synchronized SparkSession session() {
    if (session == null) {
      session = TestSpark.session().newSession();
      try {
        folder = Files.createTempDirectory("star");
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
      Runtime.getRuntime()
          .addShutdownHook(
              new Thread(() -> org.apache.commons.io.FileUtils.deleteQuietly(folder.toFile())));
      session
          .range(0, ROWS, 1, 2)
          .selectExpr(
              "int(id * 4 / " + ROWS + ") as quarter",
              "if(rand(1) < 0.02, null, int(200 * rand(2))) as item",
              "array('north', 'south', 'west', null)[int(4 * rand(3))] as region",
              "date_add(date'2025-01-01', int(3 * rand(4))) as day",
              "cast(exp(3 + 0.4 * randn(5)) as decimal(12, 2)) as price",
              "cast(0.1 * rand(6) as decimal(4, 2)) as discount",
              "if(rand(7) < 0.1, null, bigint(1 + 9 * rand(8))) as quantity",
              "1e9 + 10 * randn(9) as reading",
              "int(1 + 5 * sqrt(rand(10))) as rating",
              "rand(11) < 0.3 as returned")
          .write()
          .option("parquet.page.row.count.limit", 100)
          .partitionBy("quarter")
          .parquet(path("sales"));
      session
          .sql(
              "select if(id = 0, null, int(id)) as item, concat('kind ', id % 3) as kind, 1 + id %"
                  + " 5 / 4 as weight from range(0, 180, 1, 1)")
          .write()
          .parquet(path("items"));
      session
          .sql("select int(id % 190) as item, id % 7 as tag from range(0, 250, 1, 1)")
          .write()
          .parquet(path("tags"));
      List.of("sales", "items", "tags")
          .forEach(name -> session.read().parquet(path(name)).createOrReplaceTempView(name));
    }
    return session;
  }

  public static String path(String table) {
    session();
    return folder.resolve(table).toString();
  }

  public static QueryRequest sql(String query) {
    return PlusMinus.sql(session(), query).seed(1);
  }

  /**
   * Checks that a result has Spark's rows in its order, with keys as text and each aggregate in its
   * interval.
   */
  public static void assertCovers(QueryResult result, List<Row> truth) {
    String shown = result.toString();
    assertThat(result.rows()).as(shown).hasSameSizeAs(truth);
    for (int row = 0; row < truth.size(); row++) {
      for (int i = 0; i < result.columns().size(); i++) {
        assertHolds(
            result.rows().get(row).get(result.columns().get(i).name()),
            truth.get(row).get(i),
            shown);
      }
    }
  }

  private static void assertHolds(Object value, Object wanted, String shown) {
    if (value instanceof QueryResult.Cell cell && wanted instanceof Number number) {
      double slack = 1e-9 * Math.abs(number.doubleValue());
      assertThat(number.doubleValue())
          .as(shown)
          .isBetween(cell.lower().doubleValue() - slack, cell.upper().doubleValue() + slack);
    } else if (value instanceof List<?> cells
        && wanted instanceof scala.collection.Seq<?> numbers) {
      assertThat(cells).as(shown).hasSize(numbers.size());
      IntStream.range(0, cells.size())
          .forEach(i -> assertHolds(cells.get(i), numbers.apply(i), shown));
    } else {
      assertThat(shown(value instanceof QueryResult.Cell cell ? cell.estimate() : value))
          .as(shown)
          .isEqualTo(shown(wanted));
    }
  }

  /** A key as a result has it, in a session whose time zone is UTC. */
  public static String shown(Object key) {
    return key instanceof java.sql.Timestamp time
        ? DateTimeFormatter.ofPattern("uuuu-MM-dd HH:mm:ssX", Locale.ROOT)
            .format(time.toInstant().atOffset(ZoneOffset.UTC))
        : String.valueOf(key);
  }
}
