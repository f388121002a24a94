package dev.plusminus.source.input;

import static org.assertj.core.api.Assertions.assertThat;

import dev.plusminus.TestSpark;
import dev.plusminus.cli.Cli;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Folders and Parquet files in which Spark would pass over some data, or refuse all of it. */
class FoldersTest {
  @TempDir Path folder;

  private static Cli run(Object input, String... more) {
    return Cli.run(
        "mean --column x --method exact --json",
        Stream.concat(Stream.of("--input", input), Arrays.stream(more)).toArray());
  }

  /** A file of one row. */
  private Path write(String name, String value) throws IOException {
    Path file = folder.resolve("table").resolve(name);
    Files.createDirectories(file.getParent());
    if (name.endsWith(".csv")) {
      return Files.writeString(file, "x\n" + value + "\n");
    }
    Path draft = folder.resolve("draft");
    TestSpark.session()
        .sql("select " + value + " as x")
        .write()
        .mode("overwrite")
        .parquet(draft.toString());
    try (Stream<Path> files = Files.list(draft)) {
      return Files.move(
          files.filter(path -> path.toString().endsWith(".parquet")).findFirst().orElseThrow(),
          file);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "a.parquet, more/b.parquet",
    "a.csv, 2024/b.csv",
    "y=1/a.parquet, b.parquet",
    "y=1/a.csv, b.csv"
  })
  void filesThatSparkWouldPassOverAreRefusedUntilTheUserDecides(String read, String passedOver)
      throws IOException {
    write(read, "1");
    write(passedOver, "3");
    Path table = folder.resolve("table");
    run(table).assertRefused(passedOver, "recursiveFileLookup=true");
    assertThat(run(table, "--option=recursiveFileLookup=true").estimate().estimate()).isEqualTo(2);
    assertThat(run(table, "--option=recursiveFileLookup=false").estimate().estimate()).isEqualTo(1);
    run(table, "--option=recursiveFileLokup=true")
        .assertRefused("Did you mean \"recursiveFileLookup\"?");
  }

  @Test
  void aCompressedFileIsOfTheSameKindAsAPlainOne() throws IOException {
    write("a.csv", "1");
    Files.move(write("old/b.csv", "3"), folder.resolve("table/old/b.csv.gz"));
    run(folder.resolve("table")).assertRefused("b.csv.gz", "recursiveFileLookup");
  }

  @Test
  void aCountOfNestedFoldersIsNotZero() throws IOException {
    write("2024/01/a.parquet", "1");
    Cli.run("count --within 1 --input", folder.resolve("table")).assertRefused("a.parquet");
  }

  @Test
  void aReadmeBesideThePartitionsIsNoPartOfTheTable() throws IOException {
    write("y=1/a.parquet", "1");
    Files.writeString(folder.resolve("table/README.md"), "About");
    assertThat(run(folder.resolve("table")).estimate().estimate()).isEqualTo(1);
  }

  @Test
  void partitionsOfUnequalDepthAreRefused() throws IOException {
    write("y=1/a.csv", "1");
    write("extra/y=2/b.csv", "3");
    run(folder.resolve("table")).assertRefused("key=value", "recursiveFileLookup");
  }

  @ParameterizedTest
  @CsvSource({"region=eu, false", "sales, true"})
  void aTableFormatBelowTheInputIsRefused(String inner, boolean recursive) throws IOException {
    write(inner + "/a.parquet", "1");
    Files.createDirectories(folder.resolve("table/" + inner + "/_delta_log"));
    run(folder.resolve("table"), "--option=recursiveFileLookup=" + recursive)
        .assertRefused("Delta", "deleted rows");
  }

  @Test
  void aParquetFileOfNoBytesIsTruncated() throws IOException {
    Files.createFile(write("a.parquet", "1").resolveSibling("b.parquet"));
    run(folder.resolve("table")).assertRefused("b.parquet is truncated");
    assertThat(
            run(folder.resolve("table"), "--option=ignoreCorruptFiles=true").estimate().estimate())
        .isEqualTo(1);
  }

  @Test
  void filesThatDisagreeOnATypeAreNamed() throws IOException {
    write("a.parquet", "1L");
    write("b.parquet", "0.5d");
    run(folder.resolve("table")).assertRefused("b.parquet stores a column with another type");
  }

  @Test
  void aColonInANameIsReadInTextAndExplainedForParquet() throws IOException {
    assertThat(run(write("10:00.csv", "1")).estimate().estimate()).isEqualTo(1);
    run(write("10:00.parquet", "1")).assertRefused("colon", "10:00.parquet");
  }

  @Test
  void aColumnOfATypeThatSparkLacksSpoilsNoOther() throws IOException {
    org.apache.parquet.schema.MessageType schema =
        org.apache.parquet.schema.MessageTypeParser.parseMessageType(
            "message m { required double x; required fixed_len_byte_array(16) id (UUID); required"
                + " fixed_len_byte_array(12) span (INTERVAL); }");
    Path file = folder.resolve("odd.parquet");
    try (var out =
        org.apache.parquet.hadoop.example.ExampleParquetWriter.builder(
                new org.apache.hadoop.fs.Path(file.toString()))
            .withType(schema)
            .build()) {
      out.write(
          new org.apache.parquet.example.data.simple.SimpleGroup(schema)
              .append("x", 2.5)
              .append("id", "u".repeat(16))
              .append("span", "i".repeat(12)));
    }
    assertThat(run(file).estimate().estimate()).isEqualTo(2.5);
    assertThat(run(file, "--option=mergeSchema=true").estimate().estimate()).isEqualTo(2.5);
    run(file, "--where=span is not null")
        .assertRefused("Spark cannot read the Parquet type of", "span");
  }
}
