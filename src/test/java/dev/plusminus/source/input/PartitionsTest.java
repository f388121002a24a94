package dev.plusminus.source.input;

import static org.assertj.core.api.Assertions.assertThat;

import dev.plusminus.cli.Cli;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Values in key=value folders, as pyarrow, DuckDB and Spark write them. */
class PartitionsTest {
  @TempDir Path folder;

  /** The folders hold x = 1, 2, 4 and so on, so a sum tells which were read. */
  private Cli run(String format, String folders, String... more) throws IOException {
    Path table = folder.resolve(format);
    int x = 1;
    for (String name : folders.split(" ", -1)) {
      Path partition = Files.createDirectories(table.resolve(name));
      if (format.equals("csv")) {
        Files.writeString(partition.resolve("a.csv"), "x\n" + x + "\n");
      } else {
        Files.copy(
            Path.of("src/test/resources/writers/single/" + x + ".parquet"),
            partition.resolve("a.parquet"));
      }
      x *= 2;
    }
    return Cli.run(
        "sum --column x --method exact --json",
        Stream.concat(Stream.of("--input", table), Arrays.stream(more)).toArray());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      value = {
        "k=Z%C3%BCrich k=Oslo k=Zürich | k = 'Zürich' | 5",
        "k=a%20b%2Bc k=a+b k=100%25 | k in ('a b+c', '100%') | 5",
        "gr%C3%B6%C3%9Fe=1 gr%C3%B6%C3%9Fe=2 | `größe` = 2 | 2",
        "k=1.1 k=1.10 k=1.2 | k = '1.10' | 2",
        "k=1.1 k=1.10 k=1.2 | k = 1.1 | 3",
        "k=02134 k=02139 k=10001 | k like '02%' | 3",
        "k=02134 k=02139 k=10001 | k > 2134 | 6",
        "k=1D k=1F k=2D | k = '1D' | 1",
        "k=12E3 k=12000 k=7 | k = '12E3' | 1",
        "k=09%3A00%3A00 k=10%3A00%3A00 | k = '09:00:00' | 1",
        "k=01 k=02 k=10 | k = '1' or k > 9 | 5",
        "k=1 k=NULL k=__HIVE_DEFAULT_PARTITION__ | k is null | 6",
        "k=2025-03-09 k=2025-03-10 | k like '2025%' and dayofmonth(k) = 10 | 2",
        "k=28-02-2025 k=10-03-2025 | k >= '2025-03-01' | 2",
        "k=2025-03-10%2009%3A00%3A00.000000 k=2025-03-10%2010%3A00%3A00.000000 | k = '2025-03-10"
            + " 10:00:00' | 2"
      })
  void aFilterMeetsTheValueThatWasWritten(String folders, String filter, double sum)
      throws IOException {
    for (String format : List.of("parquet", "csv")) {
      assertThat(run(format, folders, "--where", filter).estimate().estimate())
          .as(format)
          .isEqualTo(sum);
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "k=1.1 k=1.10 | [1.1, 1.10]",
        "k=02134 k=10001 | [02134, 10001]",
        "k=02 k=10 | [2, 10]",
        "k=1D k=1F | [1D, 1F]"
      })
  void keysStayAsTheyWereWrittenUnlessTheyAreMonths(String folders, String keys)
      throws IOException {
    assertThat(
            run("parquet", folders, "--group-by=k").estimate().groups().stream()
                .map(group -> group.key().get("k"))
                .toList())
        .hasToString(keys);
  }

  @Test
  void whatCouldBeReadTwoWaysIsRefused() throws IOException {
    run("parquet", "k=1.10 k=1.2", "--where=k = '1.1'")
        .assertRefused("k=1.10", "as a number, but not as text");
    run("csv", "k=01-02-2025 k=03-02-2025", "--where=k > '2025-02-02'")
        .assertRefused("-02-2025", "ambiguous");
  }

  @Test
  void aStatedTypeIsKept() throws IOException {
    assertThat(
            run("csv", "k=1.1 k=1.10", "--where=k = '1.1'", "--option=schema=k DOUBLE")
                .estimate()
                .estimate())
        .isEqualTo(3);
  }
}
