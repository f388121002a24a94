package dev.plusminus;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import dev.plusminus.cli.Cli;
import dev.plusminus.result.Estimate;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What users stored with the released version. japicmp checks the API: see pom.xml. */
class ReleasedTest {
  private static final Path FOLDER = Path.of("src/test/resources/released");

  /** What a run costs is no part of its answer. */
  private static final Set<String> COSTS =
      Set.of("seconds", "bytesRead", "storageRequests", "metadataQueries");

  private static final Set<String> QUESTION =
      Set.of(
          "schemaVersion",
          "name",
          "quantity",
          "confidence",
          "within",
          "relative",
          "method",
          "population",
          "seed");

  private static List<JsonNode> stored() throws IOException {
    return Files.readAllLines(FOLDER.resolve("results.jsonl")).stream().map(Cli::parse).toList();
  }

  /** Every field that was stored must be there, and the same but for rounding. */
  private static void assertHas(JsonNode now, JsonNode then, String place, Set<String> ignored) {
    assertThat(now).as(place).isNotNull();
    if (then.isObject()) {
      then.fieldNames()
          .forEachRemaining(
              name -> {
                assertThat(now.has(name)).as(place + "." + name).isTrue();
                if (!ignored.contains(name)) {
                  assertHas(now.get(name), then.get(name), place + "." + name, ignored);
                }
              });
    } else if (then.isArray()) {
      assertThat(now.size()).as(place).isEqualTo(then.size());
      IntStream.range(0, then.size())
          .forEach(i -> assertHas(now.get(i), then.get(i), place + "[" + i + "]", ignored));
    } else if (then.isDouble()) {
      assertThat(now.asDouble())
          .as(place)
          .isCloseTo(then.asDouble(), within(1e-12 * Math.abs(then.asDouble())));
    } else {
      assertThat(now).as(place).isEqualTo(then);
    }
  }

  @Test
  void aJobFileGivesTheSameResultsForItsSeeds() throws IOException {
    List<JsonNode> then = stored();
    List<JsonNode> now = Cli.run("run --json", FOLDER.resolve("requests.json")).json();
    assertThat(now).hasSameSizeAs(then);
    for (int i = 0; i < then.size(); i++) {
      JsonNode entry = then.get(i);
      // guarded draws other blocks than that release did, whose intervals missed incidents.
      boolean redrawn =
          entry.get("method").asText().equals("guarded")
              && entry.get("sampling").asText().equals("blocks");
      Set<String> ignored = new HashSet<>(COSTS);
      if (redrawn) {
        entry.fieldNames().forEachRemaining(ignored::add);
        ignored.removeAll(QUESTION);
      }
      assertHas(now.get(i), entry, "entry " + (i + 1), ignored);
    }
  }

  @Test
  void aResultOpensWhole() throws IOException {
    for (JsonNode then : stored()) {
      if (!then.has("trials")) {
        assertHas(
            Cli.parse(Estimate.fromJson(then.toString()).toJson()),
            then,
            then.get("name").asText(),
            Set.of());
      }
    }
  }

  @Test
  void aHistoryTableKeepsItsRowsAndTakesMore(@TempDir Path history) throws IOException {
    org.apache.commons.io.FileUtils.copyDirectory(
        FOLDER.resolve("history").toFile(), history.toFile());
    Dataset<Row> before = TestSpark.session().read().parquet(FOLDER.resolve("history").toString());
    Cli.run("run --run-key tuesday", FOLDER.resolve("daily.json"), "--history", history);
    Dataset<Row> after =
        TestSpark.session().read().option("mergeSchema", true).parquet(history.toString());
    assertThat(after.where("runKey = 'monday'").selectExpr(before.columns()).collectAsList())
        .hasSize(2)
        .containsExactlyInAnyOrderElementsOf(before.collectAsList());
    assertThat(after.select("json").collectAsList())
        .hasSize(4)
        .allMatch(row -> Estimate.fromJson(row.getString(0)).name() != null);

    // A retry of a day that the released version ran replaces its rows.
    Cli.run("run --run-key monday", FOLDER.resolve("daily.json"), "--history", history);
    assertThat(TestSpark.session().read().parquet(history.toString()).count()).isEqualTo(4);
  }
}
