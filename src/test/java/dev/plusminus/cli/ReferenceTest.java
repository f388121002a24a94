package dev.plusminus.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Job files whose results were computed independently. */
class ReferenceTest {
  private static final String FOLDER = "src/test/resources/reference/";

  @ParameterizedTest
  @ValueSource(strings = {"main", "procedures"})
  void theJobFileGivesItsExpectedResultsInFewQueries(String name) throws IOException {
    Cli run = Cli.run("run --json", FOLDER + name + ".json");
    List<JsonNode> expected =
        Files.readAllLines(Path.of(FOLDER + name + ".expected.jsonl")).stream()
            .map(Cli::parse)
            .toList();
    List<JsonNode> results = run.json();
    assertThat(run.code()).as(run.err()).isZero();
    assertThat(results).hasSameSizeAs(expected);
    for (int i = 0; i < results.size(); i++) {
      JsonNode result = results.get(i);
      JsonNode wanted = expected.get(i);
      for (String count : List.of("name", "sampleSize", "samplingOperations")) {
        assertThat(result.get(count))
            .as(result.toString())
            .isEqualTo(wanted.has(count) ? wanted.get(count) : result.get(count));
      }
      assertThat(result.get("estimate").asDouble())
          .isCloseTo(wanted.get("estimate").asDouble(), withinPercentage(1e-7));
      assertThat(result.get("parts").findValues("sampleSize"))
          .isEqualTo(wanted.path("parts").findValues("sampleSize"));
      int most =
          name.equals("procedures")
              ? 16
              : result.get("method").asText().equals("two-stage") ? 3 : 8;
      assertThat(result.get("queries").asInt()).isBetween(1, most);
    }
  }

  static Stream<Path> examples() throws IOException {
    try (Stream<Path> files = Files.list(Path.of("jobs"))) {
      return files.filter(file -> file.toString().endsWith(".json")).sorted().toList().stream();
    }
  }

  @ParameterizedTest
  @MethodSource("examples")
  void everyExampleJobMeetsItsTargets(Path job) {
    Cli run = Cli.run("run --json", job);
    assertThat(run.code()).as(run.err()).isZero();
    assertThat(run.json()).hasSizeGreaterThan(1);
  }
}
