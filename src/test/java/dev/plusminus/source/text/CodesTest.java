package dev.plusminus.source.text;

import static org.assertj.core.api.Assertions.assertThat;

import dev.plusminus.Coverage;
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
import org.junit.jupiter.params.provider.ValueSource;

/** Columns of text files that look like numbers, and that a query uses as codes. */
class CodesTest {
  private static final String TABLE =
      """
      version,zip,day,id,month,note,x
      1.1,02134,20240101,1,10,,1
      1.10,21201,20240102,9007199254740992,2,,2
      1.2,21202,20250101,9007199254740993,2,,4
      """;

  @TempDir Path folder;

  private Cli run(String name, String text, String... more) throws IOException {
    return Cli.run(
        "sum --column x --method exact --json",
        Stream.concat(
                Stream.of("--input", Files.writeString(folder.resolve(name), text)),
                Arrays.stream(more))
            .toArray());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "version = '1.2' | 4",
        "version in ('1.1', '1.10') | 3",
        "coalesce(note, '0') + x = 2 | 2",
        "version = 1.1 | 3",
        "zip like '21%' | 6",
        "zip = 2134 | 1",
        "year(to_date(day, 'yyyyMMdd')) = 2024 | 3",
        "day >= '20240102' | 6",
        "id = 9007199254740993 | 4",
        "coalesce(note, 'none') = 'none' | 7"
      })
  void aFilterGetsTheColumnAsItUsesIt(String filter, double sum) throws IOException {
    assertThat(run("in.csv", TABLE, "--where", filter).estimate().estimate()).isEqualTo(sum);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "version = '1.10'",
        "version = '1.10' and version > 1",
        "zip <> '2134'",
        "month in ('2.0', '7')"
      })
  void aMatchThatHoldsOnlyAsNumbersIsRefused(String filter) throws IOException {
    run("in.csv", TABLE, "--where", filter)
        .assertRefused("as a number, but not as text", "--option 'schema=");
  }

  @Test
  void aStatedTypeSettlesSuchAMatch() throws IOException {
    assertThat(
            run("in.csv", TABLE, "--where=version = '1.10'", "--option=schema=version STRING")
                .estimate()
                .estimate())
        .isEqualTo(2);
    assertThat(
            run("in.csv", TABLE, "--where=version = '1.10'", "--option=schema=version DOUBLE")
                .estimate()
                .estimate())
        .isEqualTo(3);
  }

  @Test
  void twoSpellingsOfAKeyAreWarnedOfUnlessJsonSaysThatTheyAreNumbers() throws IOException {
    assertThat(Coverage.codes(run("in.csv", "k,x\n1,1\n1.0,2\n", "--group-by=k").estimate()))
        .containsExactly("similar-keys");
    assertThat(keys(run("in.json", "{\"k\": 1, \"x\": 1}\n{\"k\": 1.0, \"x\": 2}", "--group-by=k")))
        .containsExactly(1L);
    assertThat(keys(run("in.csv", "k,x\n10.00,1\n2.50,2\n", "--group-by=k")))
        .containsExactly(2.5, 10L);
  }

  @Test
  void aNumberThatMarksAMissingValueDoesSoInACodeToo() throws IOException {
    assertThat(
            run("in.csv", "k,x\n-999.0,1\n3,2\n", "--where=k is null", "--option=nullValue=-999")
                .estimate()
                .estimate())
        .isEqualTo(1);
  }

  @Test
  void anAggregateIsAMeasureOfOneRow() throws IOException {
    assertThat(
            Cli.run(
                    "mean --expr max(x) --method exact --json --input",
                    Files.writeString(folder.resolve("in.csv"), TABLE))
                .estimate()
                .estimate())
        .isEqualTo(4);
  }

  @Test
  void whatComesAfterTheSurveyIsMatchedAsWritten() throws IOException {
    String table =
        "id,note,x\n" + "1,,0\n".repeat(5000) + "9007199254740992,,1\n9007199254740993,hello,2\n";
    for (String filter : List.of("id = 9007199254740993", "note = 'hello'", "note is not null")) {
      assertThat(run("in.csv", table, "--where", filter).estimate().estimate()).isEqualTo(2);
    }
  }

  private List<Object> keys(Cli run) {
    return run.estimate().groups().stream()
        .map(group -> group.key().values().iterator().next())
        .toList();
  }

  @Test
  void keysStayApartAndAreNumbersWhereThatLosesNothing() throws IOException {
    assertThat(keys(run("in.csv", TABLE, "--group-by=version")))
        .containsExactly("1.1", "1.10", "1.2");
    assertThat(keys(run("in.csv", TABLE, "--group-by=zip")))
        .containsExactly("02134", "21201", "21202");
    assertThat(keys(run("in.csv", TABLE, "--group-by=month"))).containsExactly(2L, 10L);
    assertThat(keys(run("in.csv", TABLE, "--group-by=month", "--where=month > 1")))
        .containsExactly(2L, 10L);
    assertThat(keys(run("in.csv", TABLE, "--group-by=x"))).containsExactly(1L, 2L, 4L);
  }

  @Test
  void stringsInJsonAreCodesAtAnyDepth() throws IOException {
    String lines =
        "{'k': '01', 'a': {'zip': '02134'}, 'x': 1}\n{'k': '1', 'a': {'zip': '21201'}, 'x': 2}"
            .replace('\'', '"');
    assertThat(keys(run("in.json", lines, "--group-by=k"))).containsExactly("01", "1");
    assertThat(run("in.json", lines, "--where=a.zip like '21%'").estimate().estimate())
        .isEqualTo(2);
  }

  @Test
  void aColumnThatIsNeededBothWaysMustHaveItsTypeStated() throws IOException {
    String filter = "--where=day like '2024%' and day > 20240101";
    run("in.csv", TABLE, filter)
        .assertRefused("\"day\"", "both as a number and as text", "--option schema");
    assertThat(run("in.csv", TABLE, filter, "--option=schema=day BIGINT").estimate().estimate())
        .isEqualTo(2);
  }
}
