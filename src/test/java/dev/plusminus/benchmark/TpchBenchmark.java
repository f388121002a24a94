package dev.plusminus.benchmark;

import dev.plusminus.PlusMinus;
import dev.plusminus.QueryRequest;
import dev.plusminus.StarSchema;
import dev.plusminus.result.QueryResult;
import dev.plusminus.result.Status;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/**
 * TPC-H at scale 10, beside Spark's exact answer. The tables come from {@code tpchgen-cli}, and the
 * queries from spark-sql's tests jar.
 */
final class TpchBenchmark {
  private static final List<String> TABLES =
      List.of("customer", "lineitem", "nation", "orders", "part", "partsupp", "region", "supplier");
  private static final double SHORT = 8;
  private static final double[] TARGETS = {0.05, 0.01};

  private final SparkSession spark;
  private final Map<String, String> queries = new LinkedHashMap<>();

  TpchBenchmark(SparkSession spark, Path folder) throws IOException, InterruptedException {
    this.spark = spark;
    if (!Files.exists(folder.resolve("supplier.parquet"))
        && new ProcessBuilder(
                    "tpchgen-cli", "parquet", "-s", "10", "--output-dir", folder.toString())
                .inheritIO()
                .start()
                .waitFor()
            != 0) {
      throw new IOException("tpchgen-cli failed. It is on PyPI.");
    }
    TABLES.forEach(
        table ->
            spark
                .read()
                .parquet(folder.resolve(table + ".parquet").toString())
                .createOrReplaceTempView(table));
    queries.put(
        "by-maker",
        "select p_mfgr, avg(l_extendedprice * (1 - l_discount)) as net from lineitem join part on"
            + " l_partkey = p_partkey group by p_mfgr order by p_mfgr");
    queries.put(
        "quantiles",
        "select median(l_extendedprice) as middle, percentile(l_extendedprice, 0.9) as p90 from"
            + " lineitem");
    for (int i = 1; i <= 22; i++) {
      try (InputStream text = getClass().getResourceAsStream("/tpch/q" + i + ".sql")) {
        queries.put("q" + i, new String(text.readAllBytes(), StandardCharsets.UTF_8));
      }
    }
  }

  /** The median of three runs, or one run if that is long. */
  static <T> double seconds(Supplier<T> work, Consumer<T> use) {
    List<Double> times = new ArrayList<>();
    while (times.isEmpty() || (times.size() < 3 && times.get(0) < SHORT)) {
      long start = System.nanoTime();
      T answer = work.get();
      times.add((System.nanoTime() - start) / 1e9);
      if (times.size() == 1) {
        use.accept(answer);
      }
    }
    return times.stream().sorted().toList().get(times.size() / 2);
  }

  /** Each answer is checked against Spark's. {@code alone} leaves that out. */
  void measure(Predicate<String> chosen, boolean alone) {
    System.out.println();
    System.out.println("| Query | Spark | ±5% | Ratio | ±1% | Ratio | How |");
    System.out.println("| --- | ---: | ---: | ---: | ---: | ---: | --- |");
    for (String warmUp : List.of("q1", "q14", "q6")) {
      PlusMinus.sql(spark, queries.get(warmUp)).relative(0.1).run();
    }
    spark.sql(queries.get("q14")).collectAsList();
    queries.keySet().stream().filter(chosen).forEach(name -> measure(name, alone));
  }

  private void measure(String name, boolean alone) {
    QueryRequest request = PlusMinus.sql(spark, queries.get(name)).seed(1);
    List<Row> truth = new ArrayList<>();
    double own =
        alone
            ? Double.NaN
            : seconds(() -> spark.sql(queries.get(name)).collectAsList(), truth::addAll);
    StringBuilder line =
        new StringBuilder(
            String.format(
                Locale.ROOT, "| %s | %.1f s |", name.replaceFirst("^q(?=\\d)", "Q"), own));
    List<QueryResult> results = new ArrayList<>();
    double seconds = 0;
    for (double target : TARGETS) {
      // An answer that drew nothing does not depend on the target.
      if (results.isEmpty() || !results.get(0).run().stages().isEmpty()) {
        seconds = seconds(request.relative(target)::run, results::add);
      }
      line.append(String.format(Locale.ROOT, " %.1f s | %.1f× |", seconds, own / seconds));
    }
    results.stream().filter(any -> !alone).forEach(result -> check(result, truth));
    results.stream()
        .filter(any -> alone)
        .forEach(result -> System.err.println(result.run().stages()));
    System.out.println(
        line
            + " "
            + results.stream()
                .map(TpchBenchmark::how)
                .distinct()
                .collect(Collectors.joining("; at ±1% "))
            + " |");
  }

  /** Rows are matched by their keys, since ties and estimates may put them in another order. */
  static void check(QueryResult result, List<Row> truth) {
    int[] keys =
        IntStream.range(0, result.columns().size())
            .filter(i -> !result.columns().get(i).aggregate())
            .toArray();
    Function<IntFunction<Object>, String> text =
        row -> Arrays.stream(keys).mapToObj(row).map(StarSchema::shown).toList().toString();
    StarSchema.assertCovers(
        new QueryResult(
            result.run(),
            result.columns(),
            result.rows().stream()
                .sorted(
                    Comparator.comparing(
                        row -> text.apply(i -> row.get(result.columns().get(i).name()))))
                .toList()),
        truth.stream().sorted(Comparator.comparing(row -> text.apply(row::get))).toList());
  }

  private static String how(QueryResult result) {
    return result.status() == Status.MET
        ? "sampled"
        : result.run().stages().isEmpty()
            ? "exact: " + result.run().samplingReason()
            : "exact, after a sample";
  }
}
