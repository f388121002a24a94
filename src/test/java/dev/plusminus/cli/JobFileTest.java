package dev.plusminus.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.plusminus.Flights;
import dev.plusminus.TestSpark;
import dev.plusminus.result.Estimate;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The run command. */
class JobFileTest {
  @TempDir Path folder;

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
  void noEntryTakesAnothersPlaceInAFileOrAHistory() throws IOException {
    Files.writeString(folder.resolve("a.csv"), "x\n1\n");
    Files.writeString(folder.resolve("b.csv"), "x\n2\n");
    String entries =
        """
        {'defaults': {'command': 'mean', 'column': 'x', 'method': 'exact', 'seed': 1, 'input': 'HERE/a.csv'},
         'estimates': [{'output': 'HERE/same.json'}, {'output': 'HERE/./same.json'}, {'report': 'HERE/same.json'},
                       {'history': 'HERE/history'}, {'history': 'HERE/history', 'input': 'HERE/b.csv'}]}
        """;
    Cli run = Cli.run("run --json", job(entries.replace("HERE", folder.toString())));
    assertThat(run.json())
        .extracting(line -> line.path("status").asText())
        .containsExactly("exact", "exact", "failed", "exact", "failed");
    assertThat(run.err()).contains("two kinds of output", "its own name");
    assertThat(Files.readAllLines(folder.resolve("same.json")))
        .isEqualTo(run.out().lines().limit(2).toList());
    assertThat(
            TestSpark.session()
                .read()
                .parquet(folder + "/history")
                .first()
                .<Double>getAs("estimate"))
        .isEqualTo(1);
  }

  @Test
  void anOversizedJobFileIsRefused() throws IOException {
    Cli.run("run", Files.write(folder.resolve("job.json"), new byte[JobFile.MOST_BYTES + 1]))
        .assertRefused("limit");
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
}
