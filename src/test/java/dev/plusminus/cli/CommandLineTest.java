package dev.plusminus.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.plusminus.TestSpark;
import dev.plusminus.message.Secrets;
import dev.plusminus.result.Estimate;
import dev.plusminus.result.Sampling;
import dev.plusminus.result.Status;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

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
