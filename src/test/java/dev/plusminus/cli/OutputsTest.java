package dev.plusminus.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.plusminus.TestSpark;
import dev.plusminus.message.Secrets;
import dev.plusminus.report.Output;
import dev.plusminus.result.Estimate;
import dev.plusminus.result.Failure;
import dev.plusminus.result.Result;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.apache.hadoop.conf.Configuration;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The files that a command writes, and what must stay out of them. */
class OutputsTest {
  private static final String DELAY = "mean --input data-samples/flights --column arr_delay";

  @TempDir Path folder;

  @Test
  void aMissedTargetIsStillWrittenAndExitsWithThree() throws IOException {
    Path output = folder.resolve("new/folder/result.json");
    Cli run =
        Cli.run(DELAY + " --within 0.1 --max-rows 30000 --confidence 99% --json --output", output);
    assertThat(run.code()).isEqualTo(3);
    assertThat(run.estimate().rowsSampled()).isBetween(29_900L, 30_000L);
    assertThat(run.estimate().confidence()).isEqualTo(0.99);
    assertThat(run.err()).contains("warning: --max-rows was reached");
    assertThat(Files.readString(output)).isEqualTo(run.out());
  }

  @Test
  void theReportEscapesNamesKeysAndFiltersAndItsCommandRepeatsTheRun() throws IOException {
    Path data =
        Files.writeString(
            folder.resolve("in.csv"), "<b>k,<i>x\n<script>alert(1)</script>,1\nit's,3\n");
    Path report = folder.resolve("report.html");
    Cli run =
        Cli.run(
            "mean --within 1 --column <i>x --group-by <b>k --input",
            data,
            "--where",
            "`<b>k` <> '<img>'",
            "--name",
            "<u>",
            "--report",
            report,
            "--json");
    assertThat(Files.readString(report))
        .doesNotContain("<script", "<i>", "<img", "<u>", "<b>k", "http")
        .contains(
            "&lt;script&gt;alert(1)",
            "--where '`&lt;b&gt;k` &lt;&gt; '\\''&lt;img&gt;'\\'''",
            "--seed " + run.estimate().seed());
  }

  @Test
  void secretsReachNoMessageOrReport() throws IOException {
    Cli failed =
        Cli.run(
            "mean --column x --within 1 --format jdbc --option dbtable=t --option",
            "url=jdbc:nosuch://127.0.0.1/db?user=u&password=hunter22");
    failed.assertRefused("driver");
    assertThat(failed.err()).doesNotContain("hunter22");
    assertThat(Cli.run("mean --option password hunter22").err())
        .contains("KEY=VALUE")
        .doesNotContain("hunter22");
    Cli.run("mean --column x --within 1 --format jdbc --option url=jdbc:nosuch:db?password=ab%zz12")
        .assertRefused("%25");
    Path report = folder.resolve("report.html");
    Cli.run(
        DELAY + " --within 9 --option fs.s3a.secret.key=hunter22 --option db.password=x --report",
        report);
    assertThat(Files.readString(report))
        .contains("fs.s3a.secret.key=***", "password=***")
        .doesNotContain("hunter22");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "jdbc:db2://h:1/db:password=hunter22;",
        "jdbc:teradata://h/USER=a,PASSWORD=hunter22",
        "jdbc:mysql://(host=h,password=hunter22)/db",
        "jdbc:sqlserver://h;password=ab&hunter22;user=u",
        "jdbc:oracle:thin:u/hunter22@h",
        "s3a://id:hunter22@bucket",
        "https://h/f?sv=1&sig=hunter22"
      })
  void aSecretInAnyFormOfUrlIsMasked(String url) {
    assertThat(Secrets.show("url=" + url)).contains("***").doesNotContain("hunter22");
  }

  @Test
  void theHistoryKeepsOneRowForEachNameAndRunKeyUnderConcurrentWriters() {
    String history = folder + "/history";
    Cli.run(DELAY + " --within 9 --name delay --run-key monday --seed 1 --history", history);
    Estimate retry =
        Cli.run(
                DELAY + " --within 9 --name delay --run-key monday --seed 2 --json --history",
                history)
            .estimate();
    Output table = Output.at(history, new Configuration());
    IntStream.range(0, 40).parallel().forEach(i -> table.addToHistory(retry, "day/" + i % 4));
    List<Row> rows =
        TestSpark.session()
            .read()
            .parquet(history)
            .select("runKey", "estimate", "json")
            .collectAsList();
    assertThat(rows)
        .extracting(row -> row.getString(0))
        .containsExactlyInAnyOrder("monday", "day/0", "day/1", "day/2", "day/3");
    assertThat(rows)
        .allMatch(
            row ->
                row.getDouble(1) == retry.estimate()
                    && Estimate.fromJson(row.getString(2)).equals(retry));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "fs.s3a.encryption.key",
        "fs.azure.encryption.encoded.client-provided-key",
        "parquet.encryption.key.list",
        "es.net.http.auth.pass",
        "Authorization",
        "basic.auth.user.info"
      })
  void aSecretUnderAnyUsualNameIsMasked(String name) {
    assertThat(Secrets.show(name + "=hunter22")).isEqualTo(name + "=***");
    assertThat(Secrets.among(List.of("--option", name + "=hunter22")).mask("a hunter22"))
        .isEqualTo("a ***");
  }

  @ParameterizedTest
  @CsvSource({
    "data, data/a.csv",
    "data, data/new/result.json",
    "data/*.csv, data/a.csv",
    "dat?, data/result.json",
    "link.csv, data/a.csv",
    "data/a.csv, data/../link.csv"
  })
  void noOutputReplacesOrJoinsTheFilesOfTheInput(String input, String output) throws IOException {
    Path data =
        Files.writeString(Files.createDirectory(folder.resolve("data")).resolve("a.csv"), "x\n1\n");
    Files.createSymbolicLink(folder.resolve("link.csv"), data);
    Cli.run("count --within 1 --input", folder + "/" + input, "--output", folder + "/" + output)
        .assertRefused("input");
    assertThat(data).hasContent("x\n1\n");
    assertThat(
            Cli.run(
                    "count --within 1 --input",
                    folder + "/" + input,
                    "--output",
                    folder + "/data/_result.json")
                .code())
        .isZero();
  }

  @Test
  void noOutputGoesThroughALinkAmongTheFilesOfTheInput() throws IOException {
    Path real = Files.writeString(folder.resolve("real.csv"), "x\n1\n");
    Path link =
        Files.createSymbolicLink(
            Files.createDirectory(folder.resolve("data")).resolve("a.csv"), real);
    Cli.run("count --within 1 --input", link.getParent(), "--output", link).assertRefused("input");
    assertThat(real).hasContent("x\n1\n");
  }

  @ParameterizedTest
  @CsvSource({
    "data/a.csv, real/b.csv, data, real/b.csv",
    "data/a.csv, real/b.csv, data/*.csv, real/b.csv",
    "data/day=1, real, data, real/b.csv",
    "data/day=1, real, data, real/new.json",
    "data/day=1, real, data/*/*.csv, real/b.csv"
  })
  void noOutputReplacesAFileThatTheInputReachesThroughALink(
      String link, String target, String input, String output) throws IOException {
    Path real =
        Files.writeString(Files.createDirectory(folder.resolve("real")).resolve("b.csv"), "x\n1\n");
    Files.createDirectory(folder.resolve("data"));
    Files.createSymbolicLink(folder.resolve(link), folder.resolve(target));
    Cli.run("count --within 1 --input", folder + "/" + input, "--output", folder + "/" + output)
        .assertRefused("input");
    assertThat(real).hasContent("x\n1\n");
    assertThat(
            Cli.run(
                    "count --within 1 --input",
                    folder + "/" + input,
                    "--output",
                    folder + "/result.json")
                .code())
        .isZero();
  }

  @Test
  void anOutputKeepsItsLinkAndItsPermissions() throws IOException {
    Path real = Files.writeString(folder.resolve("10:00.json"), "earlier");
    Files.setPosixFilePermissions(real, PosixFilePermissions.fromString("rw-------"));
    Path link = Files.createSymbolicLink(folder.resolve("latest.json"), real);
    Cli run = Cli.run(DELAY + " --within 9 --json --output", link);
    assertThat(link).isSymbolicLink();
    assertThat(real).hasContent(run.out());
    assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(real)))
        .isEqualTo("rw-------");
    Cli.run(DELAY + " --within 9 --output", folder + "/results/").assertRefused("folder");
  }

  @Test
  @org.junit.jupiter.api.Timeout(120)
  void aPipeIsWrittenToAndNotReplaced() throws Exception {
    Path pipe = folder.resolve("pipe");
    assertThat(new ProcessBuilder("mkfifo", pipe.toString()).start().waitFor()).isZero();
    Process reader = new ProcessBuilder("cat", pipe.toString()).start();
    try {
      Cli run = Cli.run(DELAY + " --within 9 --json --output", pipe);
      assertThat(Files.isRegularFile(pipe)).isFalse();
      assertThat(reader.getInputStream()).hasContent(run.out());
    } finally {
      reader.destroy();
    }
  }

  @Test
  void aReaderNeverSeesAPartOfAnOutput() throws Exception {
    Path path = folder.resolve("result.json");
    List<Result> large = Collections.nCopies(2000, new Failure("name", "x".repeat(200)));
    Output output = Output.at(path.toString(), new Configuration());
    output.writeJson(large);
    long length = Files.size(path);
    CompletableFuture<Void> writer =
        CompletableFuture.runAsync(
            () -> IntStream.range(0, 40).forEach(i -> output.writeJson(large)));
    while (!writer.isDone()) {
      assertThat((long) Files.readAllBytes(path).length).isEqualTo(length);
    }
    writer.get();
  }

  @Test
  void aQueryIsRecordedWithItsLinesAndWithoutItsKeys() throws IOException {
    Path report = folder.resolve("report.html");
    String rest = " -- all\nwhere origin not like '%&token=abcd'";
    Cli run =
        Cli.run(
            "sql --json --relative 5% --view f=data-samples/flights --report",
            report,
            "--history",
            folder.resolve("history"),
            "select avg(distance) from f with (fs.s3a.secret.key = 'not-a-key', `my.token`"
                + " 'nor-this')"
                + rest);
    String history =
        run.code() == 0
            ? TestSpark.session()
                    .read()
                    .parquet(folder.resolve("history").toString())
                    .first()
                    .toString()
                + Files.readString(report)
            : "";
    assertThat(run.out() + run.err() + history).doesNotContain("not-a-key", "nor-this");
    // Spark 3 has no options in a query.
    if (!TestSpark.session().version().startsWith("3")) {
      assertThat(run.json().get(0).get("quantity").asText())
          .endsWith("= '***', `my.token` '***')" + rest);
      assertThat(Files.readString(report)).doesNotContain("token=***");
    }
  }

  @Test
  @EnabledOnOs(OS.LINUX)
  void anOutputThatFailsLeavesTheOthersWritten() {
    Path report = folder.resolve("report.html");
    Cli run = Cli.run(DELAY + " --within 2 --output /dev/full --report", report);
    assertThat(run.code()).isEqualTo(2);
    assertThat(run.err()).contains("/dev/full cannot be written");
    assertThat(report).isNotEmptyFile();
  }

  @Test
  @EnabledOnOs(OS.LINUX)
  void aFullStandardOutputIsAnError() throws IOException {
    StringWriter err = new StringWriter();
    try (PrintWriter full = new PrintWriter("/dev/full", StandardCharsets.UTF_8)) {
      Terminal terminal = new Terminal(full, new PrintWriter(err), false, new Secrets(Map.of()));
      assertThat(
              Main.execute(
                  terminal,
                  new Session(TestSpark.session()),
                  (DELAY + " --within 2 --json").split(" ", -1)))
          .isEqualTo(2);
    }
    assertThat(err.toString()).contains("Standard output cannot be written");
  }

  @Test
  void aTimeoutBeforeThereIsAPlanStillGivesAResult() throws IOException {
    for (int day = 0; day < 40; day++) {
      Files.copy(
          Path.of("src/test/resources/writers/pyarrow-v1-none.parquet"),
          Files.createDirectories(folder.resolve("day=" + day)).resolve("a.parquet"));
    }
    for (Cli run :
        List.of(
            Cli.run("mean --json --column x --within 1 --timeout 1ms --input", folder),
            Cli.run(
                "sql --json --within 1 --timeout 1ms --view",
                "t=" + folder,
                "select avg(x) from t"))) {
      assertThat(run.code()).as(run.err()).isEqualTo(3);
      assertThat(run.json().get(0).get("status").asText()).isEqualTo("budget-exhausted");
    }
  }
}
