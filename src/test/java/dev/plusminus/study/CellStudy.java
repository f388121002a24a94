package dev.plusminus.study;

import dev.plusminus.PlusMinus;
import dev.plusminus.QueryRequest;
import dev.plusminus.Source;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.spark.sql.SparkSession;

/**
 * The part of the study in which one cell is harder than the table: a bad day, a short one, a rare
 * dear product.
 */
final class CellStudy {
  /** The last day is short, and is the first of a month and of a year. */
  private static final double DAYS = 7.05;

  private final SparkSession spark;
  private final Path folder;
  private final long rows;
  private final int pageRows;
  private final SplittableRandom random;

  /** What is asked, and to which target. */
  record Ask(String query, UnaryOperator<QueryRequest> target) {}

  /**
   * Writes {@code events} in time order, with a partition a day. The seed sets the values, and
   * where each incident is.
   */
  CellStudy(SparkSession spark, Path folder, long rows, int pageRows, long seed) {
    this.spark = spark;
    this.folder = folder;
    this.rows = rows;
    this.pageRows = pageRows;
    this.random = new SplittableRandom(seed);
    String outage = during(1 + random.nextInt(5) + 0.96 * random.nextDouble(), 0.04);
    String spell = during(6.9 * random.nextDouble(), 0.0045 * DAYS);

    // Spark's default, INT96, has no statistics.
    SparkSession writer = spark.newSession();
    writer.conf().set("spark.sql.parquet.outputTimestampType", "TIMESTAMP_MICROS");
    writer
        .range(0, rows, 1, 4)
        .selectExpr("id", "id * %s / %d as at".formatted(DAYS, rows))
        .selectExpr(
            Stream.of(
                    "date_add(date '2025-12-25', int(at)) as day",
                    "timestamp_seconds(unix_seconds(timestamp '2025-12-25') + int(at * 86400)) as"
                        + " ts",
                    "int(exp(4.5 + 0.7 * randn(#)) * if(%s, 8, 1)) as latency".formatted(outage),
                    "rand(#) < if(%s, 0.9, 0.1) as failed".formatted(outage),
                    // Every page has a timeout, so that its extremes do not show the spell.
                    "if(id %% %d = 0, 30000, int(least(30000, exp(4 + 0.8 * randn(#)) * if(%s and rand(#) < 0.5, 30, 1)))) as millis"
                        .formatted(pageRows, spell),
                    "int(pow(20000, rand(#))) as product",
                    "if(rand(#) < 40 / %d, 500, int(1000 * rand(#)) * 2 + 1) as item"
                        .formatted(rows),
                    "array('web', 'ios', 'android')[int(3 * pow(rand(#), 2))] as device")
                .map(this::seeded)
                .toArray(String[]::new))
        .sortWithinPartitions("day", "ts")
        .write()
        .option("parquet.page.row.count.limit", pageRows)
        .partitionBy("day")
        .parquet(folder.resolve("events").toString());
  }

  /** Each large file is followed by 12 of a few rows. */
  private void writeMixed() {
    int hours = (int) (rows / pageRows / 40);
    int broken = 13 * random.nextInt(hours - hours / 60);
    spark
        .range(0, 13L * hours, 1, 13 * hours)
        .selectExpr(
            "id",
            "explode(sequence(1, if(id %% 13 = 0, %d + id %% 7 * %d, 12)))"
                .formatted(12 * pageRows, pageRows / 7))
        .selectExpr(
            seeded(
                "rand(#) < if(id between %d and %d, 0.9, 0.1) as failed"
                    .formatted(broken, broken + 13 * (hours / 60) - 1)),
            seeded("int(exp(3 + 0.5 * randn(#))) as amount"))
        .write()
        .option("parquet.page.row.count.limit", pageRows)
        .parquet(folder.resolve("mixed").toString());
  }

  private String seeded(String expression) {
    return Pattern.compile("#")
        .matcher(expression)
        .replaceAll(any -> Integer.toString(random.nextInt()));
  }

  private static String during(double start, double days) {
    return "at between " + start + " and " + (start + days);
  }

  static Map<String, Ask> asks() {
    Map<String, Ask> asks = new LinkedHashMap<>();
    asks.put(
        "Mean by day, to 5%; 8 times as slow in 4% of one day",
        relative("select day, avg(latency) from events group by 1", 0.05));
    asks.put(
        "The same by `to_date(ts)`",
        relative("select to_date(ts), avg(latency) from events group by 1", 0.05));
    asks.put(
        "Rate of a flag by day, to 10%; an outage that no statistic shows",
        relative("select day, avg(int(failed)) from events group by 1", 0.1));
    asks.put(
        "Count and sum by `year(ts)`, to 2%; the last year is 0.7%",
        relative("select year(ts), count(*), sum(latency) from events group by 1", 0.02));
    asks.put(
        "Median and p90 by device, to 2%",
        relative(
            "select device, median(latency), percentile(latency, 0.9) from events group by 1",
            0.02));
    asks.put(
        "Median by day, to 3%",
        relative("select day, median(latency) from events group by 1", 0.03));
    asks.put(
        "p99.7, to 10%; a slow spell in 0.45%",
        relative("select percentile(millis, 0.997) from events", 0.1));
    asks.put(
        "Sum of a joined price, to 5%; 40 rows have a dear product",
        relative(
            "select sum(price) from events join (select id item, if(id = 500, 1e8, 5 + id % 10)"
                + " price from range(2000)) using (item)",
            0.05));
    asks.put(
        "Top 10 of 20,000 skewed keys, to 5%",
        relative("select product, count(*) from events group by 1 order by 2 desc limit 10", 0.05));
    asks.put(
        "Share of negative rows, to 0.02; there are none",
        new Ask(
            "select avg(int(latency - product % 2 * latency < 0)) from events",
            request -> request.within(0.02)));
    asks.put(
        "Rate of a flag, to 3%; large and tiny files, an outage in 1.6%",
        relative("select avg(int(failed)) from mixed", 0.03));
    asks.put("Sum, to 1%; large and tiny files", relative("select sum(amount) from mixed", 0.01));
    return asks;
  }

  private static Ask relative(String query, double share) {
    return new Ask(query, request -> request.relative(share));
  }

  QueryRequest request(Ask ask, long seed) {
    String table = ask.query().contains("mixed") ? "mixed" : "events";
    if (!Files.exists(folder.resolve(table))) {
      writeMixed();
    }
    return ask.target()
        .apply(
            PlusMinus.sql(spark, ask.query())
                .view(table, Source.path(folder.resolve(table).toString()))
                .seed(seed));
  }

  /** Prints the table. Gives the cells that fell short. */
  long print(int trials, long seed, Predicate<String> chosen) {
    System.out.println(Verdict.heading("Request; danger"));
    long under = 0;
    for (String name : asks().keySet().stream().filter(chosen).toList()) {
      under += new Verdict(request(asks().get(name), seed).audit(trials)).print(name);
    }
    System.out.println();
    return under;
  }
}
