package dev.plusminus.search;

import dev.plusminus.TestSpark;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/**
 * The tables of the search, twice. In {@link #mixed} the table {@code t} has files whose writers,
 * encodings and types differ. In {@link #uniform} it has the same rows in one file, so that Spark's
 * own faults with mixed files do not reach the true answers. {@code d} lacks some items, and {@code
 * e} repeats some.
 */
final class SearchTables {
  private static final int ROWS_A_FILE = 8000;
  private static final String SCHEMA =
      "id bigint, k int, tag string, day date, amount decimal(18, 2), qty bigint, x double, zero"
          + " double, big decimal(38, 0), ok boolean, code string, item int";

  /** Spark 3 reads no file whose types are narrower than its table's. */
  private static final boolean WIDENS = !TestSpark.session().version().startsWith("3");

  final SparkSession mixed = TestSpark.session().newSession();
  final SparkSession uniform = TestSpark.session().newSession();

  SearchTables(Path folder) throws IOException {
    String schema =
        WIDENS ? SCHEMA : SCHEMA.replace("(18, 2)", "(9, 2)").replace("qty bigint", "qty int");
    Path table = folder.resolve("t");
    List<Map<String, String>> writers =
        List.of(
            Map.of(),
            Map.of("parquet.writer.version", "v2", "parquet.enable.dictionary", "false"),
            Map.of("parquet.block.size", "60000", "compression", "gzip"));
    for (int part = 0; part < writers.size(); part++) {
      uniform.conf().set("spark.sql.parquet.writeLegacyFormat", part == 2);
      rows(part, WIDENS && part == 0)
          .write()
          .options(writers.get(part))
          .option("parquet.page.row.count.limit", 20)
          .option("parquet.page.size.row.check.min", 20)
          .parquet(table.resolve("part=" + part).toString());
    }
    // Spark 3's own scan refuses the padding of DuckDB's small pages.
    for (String writer : WIDENS ? List.of("pyarrow", "duckdb") : List.of("pyarrow")) {
      Files.copy(
          Path.of("src/test/resources/writers/search", writer + ".parquet"),
          Files.createDirectories(table.resolve("part=3")).resolve(writer + ".parquet"));
    }
    mixed.read().schema(schema).parquet(table.toString()).createOrReplaceTempView("t");
    mixed
        .table("t")
        .coalesce(1)
        .write()
        .option("parquet.page.row.count.limit", 100)
        .parquet(folder.resolve("uniform").toString());
    uniform.read().parquet(folder.resolve("uniform").toString()).createOrReplaceTempView("t");
    // Another table, since two listings are sampled apart.
    Stream.of(mixed, uniform)
        .forEach(
            session ->
                session
                    .read()
                    .parquet(folder.resolve("uniform").toString())
                    .createOrReplaceTempView("twin"));
    add(
        folder,
        "d",
        "select if(id = 0, null, int(id)) as item, concat('kind ', id % 3) as kind, 1 + id % 5 / 4"
            + " as weight, decimal(id % 4) as rate from range(0, 50, 1, 1)");
    add(
        folder,
        "e",
        "select int(id % 55) as item, id % 7 as mark, -double(id % 2) as level from range(0, 80, 1,"
            + " 1)");
  }

  private Dataset<Row> rows(int part, boolean wide) {
    return uniform
        .range((long) part * ROWS_A_FILE, (part + 1L) * ROWS_A_FILE, 1, 1)
        .selectExpr(
            Stream.of(
                    "id",
                    "if(rand(#1) < 0.05, null, int(5 * rand(#2))) as k",
                    "array('a', 'a,b', 'b', 'É', null)[int(5 * rand(#3))] as tag",
                    "date_add(date'2025-01-01', int(3 * rand(#4))) as day",
                    "cast(260 * rand(#5) - 60 as decimal(" + (wide ? 18 : 9) + ", 2)) as amount",
                    "cast(if(rand(#6) < 0.1, null, 1 + 9 * rand(#7)) as "
                        + (wide ? "bigint" : "int")
                        + ") as qty",
                    "100 + 10 * randn(#8) as x",
                    "rint(2 * rand(#9) - 0.5) as zero",
                    "cast(bigint(1e17 * (1 + rand(#10))) + id as decimal(38, 0)) as big",
                    "if(id % 10 = 3, null, rand(#12) < 0.4) as ok",
                    "if(id % 10 = 3, 'none', string(int(10 * rand(#13)))) as code",
                    "if(rand(#14) < 0.02, null, int(60 * rand(#15))) as item")
                .map(column -> column.replace("#", (part + 1) + "0"))
                .toArray(String[]::new));
  }

  private void add(Path folder, String name, String rows) {
    uniform.sql(rows).write().parquet(folder.resolve(name).toString());
    Stream.of(mixed, uniform)
        .forEach(
            session ->
                session
                    .read()
                    .parquet(folder.resolve(name).toString())
                    .createOrReplaceTempView(name));
  }
}
