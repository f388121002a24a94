package dev.plusminus.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.plusminus.Flights;
import dev.plusminus.TestSpark;
import dev.plusminus.message.Secrets;
import dev.plusminus.report.Output;
import dev.plusminus.result.Estimate;
import dev.plusminus.result.Failure;
import dev.plusminus.result.Result;
import dev.plusminus.result.Sampling;
import dev.plusminus.result.Status;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.apache.hadoop.conf.Configuration;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class CommandLineTest {
  private static final String DELAY = "mean --input data-samples/flights --column arr_delay";

  @TempDir Path folder;

  @Test
  void theFirstCommandMeetsItsTargetByBlocks() {
    Cli run = Cli.run(DELAY + " --within 2 --seed 1 --json");
    Estimate estimate = run.estimate();
    assertThat(run.code()).isZero();
    assertThat(estimate.status()).isEqualTo(Status.MET);
    assertThat(estimate.sampling()).isEqualTo(Sampling.BLOCKS);
    assertThat(estimate.queries()).isBetween(1, 5);
    assertThat(estimate.lower()).isEqualTo(estimate.estimate() - 2);
    assertThat(estimate.upper()).isEqualTo(estimate.estimate() + 2);
    assertThat(estimate.halfWidth()).isEqualTo(2);
    assertThat(estimate.rowsSkipped()).isPositive();
    assertThat(run.err().lines())
        .hasSameSizeAs(estimate.stages())
        .allMatch(line -> line.startsWith("stage "));
    assertThat(Cli.run(DELAY + " --within 2 --seed 1").out())
        .matches("(?s)mean of arr_delay = \\d\\.\\d \\+/- 2\\.0 \\[.*95% confidence.*");
  }

  @Test
  void aSeedThatWasChosenRepeatsItsRun() {
    Estimate first = Cli.run(DELAY + " --within 3 --json").estimate();
    assertThat(Cli.run(DELAY + " --within 3 --json --seed", first.seed()).estimate().estimate())
        .isEqualTo(first.estimate());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "mean --input data-samples/flights --column delay --within 2 | Did you mean \"arr_delay\""
            + " or \"dep_delay\"?",
        "mean --input data-samples/flights --column origin --within 2 | is string, not numeric",
        "mean --input data-samples/flights --expr origin --within 2 | is string, not numeric",
        "mean --input data-samples/flights --expr arr_dela+1 --within 2 | `arr_delay`",
        "mean --input data-samples/flights --expr 1+ --within 2 | Syntax error",
        "mean --input data-samples/flights --expr arr_delay*1e308 --within 2 | infinite",
        "mean --input data-samples/nothing --column x --within 2 | data-samples/nothing does not"
            + " exist",
        "mean --input data-samples/flights --format nosuch --column x --within 2 | nosuch",
        "mean --table nosuch --column x --within 2 | nosuch",
        "mean --input data-samples/fashion --column pixels --within 2 | --weights",
        "mean --column x --within 2 | --input",
        "mean --input data-samples/flights --within 2 | --column",
        "DELAY | --within",
        "DELAY --within 2 --where day>40 | matches no rows",
        "DELAY --within 2 --where month=13 | matches no rows",
        "DELAY --within 2 --where day | boolean",
        "DELAY --within 0 | --within must be a number above 0",
        "DELAY --within -1 | --within must be a number above 0",
        "DELAY --within two | \"two\" is not a number",
        "DELAY --within 2 --confidence 95 | such as 0.95 or 95%",
        "DELAY --within 2 --confidence 1 | between 0 and 1",
        "DELAY --within 2 --confidence 0.9 --alpha 0.1 | not both",
        "DELAY --within 2 --method kbatch | Did you mean \"k-batch\"?",
        "DELAY --withn 2 | Did you mean \"--within\"?",
        "DELAY --within 2 --prior-sd 1 | --prior-sd is not used",
        "DELAY --within 2 --first day=1 | for difference and common-mean",
        "DELAY --within 2 --method bounded --bounds 0,100 | outside the bounds",
        "DELAY --within 2 --group-by origin --method stein | --group-by needs",
        "DELAY --within 2 --timeout soon | not a time",
        "DELAY --within 2 --report data-samples | it is a folder",
        "DELAY --within 2 --history data-samples/flights | also an input",
        "mean --input s3a://bucket/t --column x --within 2 | connector",
        "DELAY --within 2 --report s3a://bucket/t | connector",
        "DELAY --within 2 --option a=1 --option A=2 | twice",
        "meen | Did you mean \"mean\"?"
      })
  void badInputGetsOneMessageAndLeavesAnEarlierOutputAlone(String line, String message)
      throws IOException {
    Path output = Files.writeString(folder.resolve("result.json"), "earlier");
    Cli run = Cli.run(line.replace("DELAY", DELAY), "--output", output);
    run.assertRefused();
    assertThat(run.err()).containsIgnoringCase(message);
    assertThat(output).hasContent("earlier");
    assertThat(folder.toFile().list()).containsExactly("result.json");
  }

  @Test
  void anEmptyInputIsRefused() throws IOException {
    Cli.run("mean --column x --within 1 --input", folder).assertRefused("is empty");
    Cli.run(
            "mean --column x --within 1 --input",
            Files.writeString(folder.resolve("header.csv"), "x\n"))
        .assertRefused("is empty");
    TestSpark.session().range(0).write().parquet(folder + "/none");
    Cli.run("mean --column id --within 1 --input", folder + "/none").assertRefused("is empty");
  }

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

  private Path job(String json) throws IOException {
    return Files.writeString(folder.resolve("job.json"), json.replace('\'', '"'));
  }

  @Test
  void aJobGoesOnPastAFailedEntryAndExitsWithTheWorstCode() throws IOException {
    Path job =
        job(
            """
            {'defaults': {'input': 'data-samples/flights', 'column': 'arr_delay', 'within': 4, 'seed': 1, 'trials': 20},
             'estimates': [{'command': 'mean', 'name': 'short', 'within': 0.1, 'max-queries': 1},
                           {'command': 'mean', 'name': 'typo', 'column': 'delay'},
                           {'command': 'count', 'expr': 'day', 'where': 'day = 1', 'within': null, 'method': 'exact', 'group-by': ['origin']},
                           {'command': 'audit'}]}\
            """);
    Cli run =
        Cli.run(
            "run --json", job, "--output", folder + "/all.json", "--report", folder + "/all.html");
    assertThat(run.code()).isEqualTo(2);
    assertThat(run.json())
        .extracting(line -> line.path("status").asText())
        .containsExactly("budget-exhausted", "failed", "exact", "");
    assertThat(run.json().get(1).get("error").asText()).contains("arr_delay");
    assertThat(folder.resolve("all.json")).hasContent(run.out());
    assertThat(Files.readString(folder.resolve("all.html")))
        .contains("short", "typo", "origin=JFK", "The first 20 trials", "--max-queries 1");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "{'estimates': [GOOD, {'command': 'mean', 'withn': 1}]} | Unknown key \"withn\" in entry 2",
        "{'defaults': {'colum': 'x'}, 'estimates': [GOOD]} | Did you mean \"column\"?",
        "{'estimate': [GOOD]} | Did you mean \"estimates\"?",
        "{'estimates': [GOOD, {'command': 'median'}]} | Unknown command",
        "{'estimates': [GOOD,]} | not valid JSON at line 1",
        "{'estimates': [{'command': 'mean', 'seed': 1, 'seed': 2}]} | Duplicate",
        "{'estimates': []} | at least one entry",
        "[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[ | nested more than 20"
      })
  void aBrokenJobFileIsRefusedBeforeAnyEntryRuns(String json, String message) throws IOException {
    String good =
        "{'command': 'mean', 'input': 'data-samples/flights', 'column': 'day', 'within': 1}";
    Cli.run("run", job(json.replace("GOOD", good))).assertRefused(message);
  }

  @ParameterizedTest
  @CsvSource({"UTF-8, \uFEFF", "UTF-16, ''", "UTF-16LE, \uFEFF", "windows-1252, ''"})
  void aJobFileMayBeSavedInAnyUsualEncoding(String encoding, String mark) throws IOException {
    String json =
        "{\"estimates\": [{\"name\": \"Größe\", \"command\": \"count\", \"input\":"
            + " \"data-samples/flights\",\r\n"
            + " \"within\": 1}]}";
    Estimate count =
        Cli.run(
                "run --json",
                Files.write(folder.resolve("job.json"), (mark + json).getBytes(encoding)))
            .estimate();
    assertThat(count.name()).isEqualTo("Größe");
    assertThat(count.estimate()).isEqualTo(Flights.ROWS);
  }

  @Test
  void anOversizedJobFileIsRefused() throws IOException {
    Cli.run("run", Files.write(folder.resolve("job.json"), new byte[JobFile.MOST_BYTES + 1]))
        .assertRefused("limit");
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
        DELAY + " --within 9 --option fs.s3a.secret.key=hunter22 --option password=x --report",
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
  void aJobCannotOverwriteWhatItReadsAndMayTakeItsRunKeyFromTheCommandLine() throws IOException {
    Path data = Files.writeString(folder.resolve("in.csv"), "x\n1\n");
    Path job =
        job(
            "{'estimates': [{'command': 'count', 'within': 1, 'input': '"
                + data
                + "', 'history': '"
                + folder
                + "/history'}]}");
    Cli.run("run", job, "--output", data).assertRefused("also an input");
    assertThat(Cli.run("run --run-key monday", job).code()).isZero();
    assertThat(
            TestSpark.session().read().parquet(folder + "/history").first().<String>getAs("runKey"))
        .isEqualTo("monday");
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
  void simulateTakesATableOrARuleAndRepeatsWithItsSeed() {
    Cli table = Cli.run("simulate liu --trials 50 --seed 1");
    assertThat(table.out().lines().filter(line -> line.contains(" P"))).hasSize(32);
    assertThat(table.err()).contains("simulating: 100%");
    String own =
        "simulate --method k-batch --fractions 0.5 --within 0.2 --distribution t5 --trials 200"
            + " --seed 1";
    assertThat(Cli.run(own).out()).contains("k-batch", "t5").isEqualTo(Cli.run(own).out());
    Cli.run("simulate liu --within 1").assertRefused("--within");
  }

  @Test
  void helpVersionAndCompletionNeedNoInput() {
    assertThat(Cli.run("--help").out())
        .contains("mean", "common-mean", "audit", "simulate", "Exit codes");
    assertThat(Cli.run("audit --help").out()).contains("--trials", "--within");
    assertThat(Cli.run("--version").out()).contains("Spark " + TestSpark.session().version());
    assertThat(Cli.run("completion").out()).contains("--max-rows", "chow-robbins");
  }

  @Test
  void aBarIsDrawnOnlyOnATerminalAndIsClearedForText() {
    StringWriter err = new StringWriter();
    Terminal terminal =
        new Terminal(
            new PrintWriter(new StringWriter()),
            new PrintWriter(err),
            true,
            Secrets.among(List.of()));
    terminal.progress("reading", 0.5);
    terminal.say("done\u001b[2J");
    assertThat(err.toString()).matches("\rreading \\[#{15}-{15}]  50%\r +\rdone\\?\\[2J\\R");
  }
}
