package dev.plusminus.benchmark;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;

/**
 * The table of limits in docs/inputs.md: each input at a usual size, at ten times that, and past
 * its limit.
 */
final class Limits {
  private static final String EXACT = "--method=exact";

  private final Path folder;

  /** Writes an input of some size, and gives the arguments that read it. */
  private interface Input {
    List<String> ofSize(int size) throws IOException;
  }

  /** Writes the inputs that need Spark: sparse vectors, and rows wide enough to fill a reserve. */
  Limits(Path folder, SparkSession spark) throws IOException {
    this.folder = Files.createDirectories(folder).toAbsolutePath();
    for (int size : new int[] {400_000, 4_000_000}) {
      UDF1<Long, Vector> vector =
          id -> Vectors.sparse(size, new int[] {id.intValue()}, new double[] {1});
      spark
          .range(1000)
          .select(
              functions.udf(vector, SQLDataTypes.VectorType()).apply(functions.col("id")).as("x"))
          .write()
          .mode("overwrite")
          .parquet(folder + "/sparse-" + size);
    }
    for (int size : new int[] {100_000, 1_000_000}) {
      spark
          .range(0, size, 1, 4)
          .selectExpr("repeat(string(id), 500) as text")
          .write()
          .mode("overwrite")
          .parquet(folder + "/wide-" + size);
    }
  }

  void measure() throws IOException, InterruptedException {
    System.out.println();
    System.out.println("| Input | Usual | Ten times that | Past the limit |");
    System.out.println("| --- | --- | --- | --- |");
    launch(line(1)).expect(0);
    System.out.printf("| A file of one cell, for comparison | %s | | |%n", cost(launch(line(1))));
    row("Weights by index", this::indexed, 400_000, 4_000_001);
    row("Weights by name, on as many CSV columns", this::named, 2_000, 20_001);
    row("Groups", this::groups, 2_000, 2_000_000);
    row("Bytes in a line", this::line, 3_000_000, 300_000_000);
    row("Bytes in a job file, 8 kB an entry", this::job, 800_000, 80_000_000);
    row("Rows of 3 kB, by `rows`", this::wide, 100_000, 0);
    Tables.delete(folder);
  }

  private static void row(String title, Input input, int usual, int past)
      throws IOException, InterruptedException {
    System.out.printf(
        "| %s | %s | %s | %s |%n",
        title,
        cell(input, usual, 0),
        cell(input, 10 * usual, 0),
        past == 0 ? "" : cell(input, past, 2));
  }

  private static String cell(Input input, int size, int code)
      throws IOException, InterruptedException {
    Launch launch = launch(input.ofSize(size)).expect(code);
    if (code != 0 && !launch.output().contains("limit")) {
      throw new IllegalStateException(launch.output());
    }
    return String.format(Locale.ROOT, "%,d: %s", size, cost(launch));
  }

  private static String cost(Launch launch) {
    return String.format(Locale.ROOT, "%.1f s", launch.seconds())
        + (Double.isNaN(launch.megabytes())
            ? ""
            : String.format(Locale.ROOT, ", %.0f MB", launch.megabytes()));
  }

  private static Launch launch(List<String> arguments) throws IOException, InterruptedException {
    return Launch.of(Stream.concat(Stream.of("jobs/plusminus"), arguments.stream()).toList());
  }

  private Path write(String name, String head, int count, IntFunction<String> piece, String tail)
      throws IOException {
    Path file = folder.resolve(name);
    try (Writer out = Files.newBufferedWriter(file)) {
      out.write(head);
      for (int i = 0; i < count; i++) {
        out.write(piece.apply(i));
      }
      out.write(tail);
    }
    return file;
  }

  private List<String> indexed(int size) throws IOException {
    Path weights = write("weights.csv", "index,weight\n", size, i -> i + ",0.5\n", "");
    return List.of(
        "mean",
        EXACT,
        "--input=" + folder + "/sparse-" + Math.min(size, 4_000_000),
        "--column=x",
        "--weights=" + weights);
  }

  private List<String> named(int size) throws IOException {
    Path weights = write("weights.csv", "column,weight\n", size, i -> "c" + i + ",0.5\n", "");
    String header =
        IntStream.range(0, size).mapToObj(i -> "c" + i).collect(Collectors.joining(",", "", "\n"));
    Path table = write("table.csv", header, 100, i -> (i + ",").repeat(size - 1) + "1\n", "");
    return List.of("mean", EXACT, "--input=" + table, "--weights=" + weights);
  }

  private List<String> groups(int size) throws IOException {
    Path table =
        write("table.csv", "key,x\n", 2_000_000, i -> "k" + i % size + "," + i % 7 + "\n", "");
    return List.of("mean", "--within=0.5", "--input=" + table, "--column=x", "--group-by=key");
  }

  private List<String> line(int size) throws IOException {
    Path table = write("table.csv", "x,text\n1,", size, i -> "a", "\n");
    return List.of("mean", EXACT, "--input=" + table, "--column=x");
  }

  private List<String> job(int size) throws IOException {
    Path table = write("table.csv", "x\n1\n", 0, i -> "", "");
    ObjectMapper json = new ObjectMapper();
    String defaults =
        json.writeValueAsString(
            Map.of("command", "mean", "method", "exact", "input", table.toString(), "column", "x"));
    String entry = json.writeValueAsString(Map.of("where", "'" + "a".repeat(7_970) + "' > ''"));
    return List.of(
        "run",
        write(
                "job.json",
                "{\"defaults\":" + defaults + ",\"estimates\":[" + entry,
                size / 8_000 - 1,
                i -> "," + entry,
                "]}")
            .toString());
  }

  private List<String> wide(int size) {
    return List.of(
        "mean",
        "--sampling=rows",
        "--relative=1%",
        "--input=" + folder + "/wide-" + size,
        "--expr=crc32(text)");
  }
}
