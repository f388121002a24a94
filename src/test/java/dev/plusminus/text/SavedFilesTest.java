package dev.plusminus.text;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.plusminus.cli.Cli;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Files as people save them. Each good one holds the values 1234.5, 0.25 and −4, whose mean is
 * 410.25.
 */
class SavedFilesTest {
  private static final String CLEAN = "name,x\nZoë,1234.5\nb,0.25\nc,-4\n";
  private static final double MEAN = 410.25;

  @TempDir Path folder;

  private Cli run(String name, byte[] content, String... more) throws IOException {
    return run(Files.write(folder.resolve(name), content), more);
  }

  private static Cli run(Path input, String... more) {
    return Cli.run(
        "mean --column x --within 0.001 --json",
        Stream.concat(Stream.of("--input", input), Arrays.stream(more)).toArray());
  }

  private static byte[] utf8(String text) {
    return text.getBytes(StandardCharsets.UTF_8);
  }

  private static String[] options(String options) {
    return options.isEmpty()
        ? new String[0]
        : Arrays.stream(options.split(" & ", -1))
            .map(option -> "--option=" + option)
            .toArray(String[]::new);
  }

  private static Arguments form(String what, String text, String options) {
    return Arguments.of(org.junit.jupiter.api.Named.of(what, text), options);
  }

  static Stream<Arguments> ordinaryCsv() {
    return Stream.of(
        form("semicolons", CLEAN.replace(',', ';'), ""),
        form("tabs", CLEAN.replace(',', '\t'), ""),
        form("a sep line", "sep=:\n" + CLEAN.replace(',', ':'), ""),
        form("a title", "Sales, by name, 2026\nExported today\n\n" + CLEAN, ""),
        form("a padded title", "Sales,\n,\n" + CLEAN, ""),
        form("a title over one column", "Sales\n\nx\n1234.5\n0.25\n-4", ""),
        form(
            "blank and separator-only rows",
            "\n" + CLEAN.replace("\nb", "\n\n,\n  \nb") + ",\n\n",
            ""),
        form("CRLF", CLEAN.replace("\n", "\r\n"), ""),
        form("CR", CLEAN.replace('\n', '\r'), ""),
        form(
            "padding and letter case",
            " Name , X \na , 1234.5\u00a0\nb,\t0.25 \nc, \" -4 \"\n",
            ""),
        form("trailing separators", CLEAN.replace("\n", ",,\n"), ""),
        form("an unnamed index", ",x\n0,1234.5\n1,0.25\n2,-4\n", ""),
        form("quoted line breaks", CLEAN.replace("b,", "\"b\r\nd,7\n\"\"e\"\"\","), ""),
        form("Spark's escapes", CLEAN.replace("b,", "\"a \\\"b\\\", c\","), ""),
        form("an inch mark", CLEAN.replace("b,", "5\" nail,"), ""),
        form("decimal commas", "name;x\na;1.234,5\nb;0,25\nc;\u22124\n", ""),
        form("quoted decimal commas", "name,x\na,\"1234,5\"\nb,\"0,25\"\nc,-4\n", ""),
        form("decimal commas in one column", "x\n1234,5\n0,25\n-4\n", ""),
        form("thousands", "name,x\na,\"1,234.5\"\nb,.25\nc,-4e0\n", ""),
        form("thousands by spaces", "name;x\na;1\u202f234,5\nb;0,25\nc;-4\n", ""),
        form("missing values", CLEAN + "d,NA\ne,NULL\nf,#N/A\ng,\nh,\"\"\n", ""),
        form("a duplicate of another column", "a,a,x\n1,1,1234.5\n1,1,0.25\n1,1,-4\n", ""),
        form("a note in an unnamed column", "id,x,\n1,1234.5,\n2,0.25,\n3,-4,check\n", ""),
        form("a spare separator after each row", "name,x\na,1234.5,\nb,0.25,\nc,-4,\n", ""),
        form(
            "stated decimal commas without a header",
            "1234,5\n0,25\n-4,0\n",
            "header=false & decimal=, & schema=x DOUBLE"),
        form("a stated marker", CLEAN + "d,-999\ne,NA\n", "nullValue=-999"),
        form(
            "a header over a header",
            "Who,,How much\nname,day,x\na,Mon,1234.5\nb,Tue,0.25\nc,Wed,-4\n",
            ""),
        form("a stated total row", CLEAN + "Total,1230.75\n\n", "totalRow=true"),
        form("a firm called Total", CLEAN.replace("b,", "Total,"), ""),
        form("a stated delimiter", CLEAN.replace(",", "::"), "delimiter=::"),
        form("a stated title", "a,b\n" + CLEAN, "skipRows=1"),
        form("comments", "#a,b\n" + CLEAN + "#c,9\n", "comment=#"),
        form(
            "no header", "a,1234.5\nb,0.25\nc,-4\n", "header=false & schema=name STRING, x DOUBLE"),
        form("stated thousands", "x\n\"1,230\"\n0\n0.75\n", "thousands=,"),
        form(
            "an option of Spark's own",
            CLEAN + "d,oops,7\n",
            "mode=DROPMALFORMED & nullValue=oops"));
  }

  @ParameterizedTest
  @MethodSource
  void ordinaryCsv(String text, String options) throws IOException {
    assertThat(run("in.csv", utf8(text), options(options)).estimate().estimate())
        .isCloseTo(MEAN, within(1e-12));
  }

  @ParameterizedTest
  @CsvSource({
    "UTF-8, ''",
    "UTF-8, \uFEFF",
    "UTF-16LE, \uFEFF",
    "UTF-16BE, \uFEFF",
    "UTF-16LE, ''",
    "UTF-32LE, \uFEFF",
    "windows-1252, ''"
  })
  void everyEncodingGivesTheSameTextPlainOrGzipped(String encoding, String mark)
      throws IOException {
    byte[] plain = (mark + CLEAN).getBytes(encoding);
    ByteArrayOutputStream zipped = new ByteArrayOutputStream();
    try (OutputStream out = new GZIPOutputStream(zipped)) {
      out.write(plain);
    }
    for (Cli run :
        List.of(
            run("in [1].csv", plain, "--where=name = 'Zoë'"),
            run("in.csv.gz", zipped.toByteArray(), "--where=name = 'Zoë'"))) {
      assertThat(run.estimate().estimate()).isEqualTo(1234.5);
      assertThat(run.estimate().detected())
          .containsEntry("encoding", encoding)
          .containsEntry("delimiter", ",");
    }
    run("cut.csv.gz", Arrays.copyOf(zipped.toByteArray(), zipped.size() - 12))
        .assertRefused("cut.csv.gz");
  }

  static Stream<Arguments> brokenCsv() {
    return Stream.of(
        form("a word", CLEAN + "d,lots\n", "line 5 & \"lots\" & nullValue"),
        form("only words", "x\nabc\ndef\n", "\"abc\" & not numeric"),
        form("a number with a suffix", CLEAN + "d,12d\n", "\"12d\""),
        form(
            "a lone comma",
            "name,x\na,\"1,234\"\nb,7\n",
            "\"1,234\" & ambiguous & --option decimal"),
        form(
            "a lone point between semicolons", "town;x\na;1.234\nb;850\n", "\"1.234\" & ambiguous"),
        form(
            "a lone comma beside a month",
            "month;x\n05.2024;1,759\n06.2024;1,812\n",
            "\"1,759\" & ambiguous"),
        form("a long row with an empty end", "id,x,note\n1,900,\n2,1,234,\n3,800,ok\n", "4 cells"),
        form("a total row", CLEAN + "Total,1230.75\n", "looks like a total & --option totalRow"),
        form("two notations", CLEAN + "d,\"2,5\"\n", "\"2,5\" & --option decimal"),
        form("a duplicate measure", "x,X\n1,2\n", "duplicate & \"x\""),
        form("a short row", CLEAN + "d\n", "line 5 & 1 cells & --option delimiter"),
        form("a long row", CLEAN + "d,1,5\n", "\"d,1,5\" & 3 cells"),
        form("a short header", "name,x\na,1,5\nb,2,5\nc,3,5\n", "3 cells"),
        form("an open quote", "x,name\n1,a\n2,\"b\n3,c\n", "never closed & --option quote"),
        form("no header", "a,1\nb,2\n", "no header & --option header"),
        form("a spreadsheet", "PK\3\4\0\0\0\0" + "z".repeat(100), "not text"));
  }

  @ParameterizedTest
  @MethodSource
  void brokenCsv(String text, String parts) throws IOException {
    Cli run = run("in.csv", utf8(text));
    run.assertRefused(parts.split(" & "));
    run.assertRefused("in.csv");
  }

  @Test
  void aNumberAmongWordsDoesNotMakeThoseAboveItATitle() throws IOException {
    Path films = Files.writeString(folder.resolve("in.csv"), "title\nAlien\nBrazil\n1917\nJaws\n");
    assertThat(Cli.run("count --within 1 --json --input", films).estimate().estimate())
        .isEqualTo(4);
  }

  @Test
  void aFirstFileWithoutRowsDoesNotDecideTheTypes() throws IOException {
    Files.writeString(folder.resolve("a.csv"), "name,x\n");
    Files.writeString(folder.resolve("b.csv"), CLEAN);
    assertThat(run(folder, "--where=name <> 'z'").estimate().estimate())
        .isCloseTo(MEAN, within(1e-12));
    Files.writeString(folder.resolve("a.csv"), "x,y\n1,2\n");
    Files.writeString(folder.resolve("b.csv"), "y,x\n2,1\n");
    run(folder, "--option=dateFormat=yyyy", "--option=schema=x DOUBLE, y DOUBLE")
        .assertRefused("header");
  }

  @Test
  void aMistypedOptionIsRefused() throws IOException {
    run("in.csv", utf8(CLEAN), "--option=delimeter=;").assertRefused("Did you mean \"delimiter\"?");
  }

  @Test
  void whatComesLateInAFileIsStillRead() throws IOException {
    String head = "name,x\n" + "a,0\n".repeat(99_999);
    assertThat(run("in.csv", utf8(head + "b,0.5\n"), "--method=exact").estimate().estimate())
        .isCloseTo(5e-6, within(1e-18));
    assertThat(
            run("in.csv", (head + "é,3\n").getBytes("windows-1252"), "--where=name = 'é'")
                .estimate()
                .estimate())
        .isEqualTo(3);
    assertThat(run("in.csv", utf8(head + "\"b,1\nc\",5\n"), "--method=exact").estimate().estimate())
        .isCloseTo(5e-5, within(1e-18));
    run("in.csv", utf8(head + "b,oops\n")).assertRefused("line 100001", "\"oops\"");
  }

  @Test
  void theFilesOfAFolderAreMatchedByNameOrRefused() throws IOException {
    Files.createDirectories(folder.resolve("day=1"));
    Files.createDirectories(folder.resolve("day=2"));
    Files.writeString(folder.resolve("day=1/a.csv"), "y,x\n9,1234.5\n");
    Files.write(
        folder.resolve("day=2/b.csv"),
        "Title\nX,y\n0.25,9\n-4,9\n".getBytes(StandardCharsets.UTF_16));
    assertThat(run(folder).estimate().estimate()).isCloseTo(MEAN, within(1e-12));
    assertThat(run(folder, "--where=day = 1").estimate().estimate()).isEqualTo(1234.5);
    Files.writeString(folder.resolve("day=2/c.csv"), "y,z\n1,2\n");
    run(folder).assertRefused("c.csv", "no column \"x\"");
    Files.writeString(folder.resolve("day=2/c.csv"), "1,2\n3,4\n");
    run(folder).assertRefused("c.csv", "header");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "{'x': 1234.5}\n{'x': 0.25}\r\n\n{'x': -4}",
        "\uFEFF[\n  {\n    'x': 1234.5\n  },\n  {'x': 0.25}, {'x': -4}\n]\n",
        "{\n'x': 1234.5\n}\n{\n'x': 0.25}\n{'x': -4}",
        "\uFEFF{'y': {'x': 9}}\n{'x': 1234.5, 'z': [1]}\n{'x': null}\n{'X': 0.25}\n{'x': -4}",
        "{'x': '1,234.5'}\n{'x': ' 0.25 '}\n{'x': -4}\n{'x': 'NA'}\n{'x': NaN}"
      })
  void ordinaryJson(String text) throws IOException {
    for (Charset encoding : List.of(StandardCharsets.UTF_8, StandardCharsets.UTF_16LE)) {
      assertThat(
              run("no-extension", text.replace('\'', '"').getBytes(encoding)).estimate().estimate())
          .isCloseTo(MEAN, within(1e-12));
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "{'x': 'lots'} | \"lots\"",
        "{'x': 1 | line 3 is not valid JSON",
        "{'x': 1, 'x': 2} | duplicate",
        "{'x': [1]} | not of type double",
        "7 | where a record"
      })
  void brokenJson(String lastLine, String message) throws IOException {
    run("in.jsonl", utf8(("{'x': 1}\n{'x': 2}\n" + lastLine).replace('\'', '"')))
        .assertRefused("in.jsonl", message);
  }

  @Test
  void nestedJsonCanBeMeasured() throws IOException {
    Path file =
        Files.writeString(
            folder.resolve("in.json"),
            "{\"a\": {\"b\": [1, \"2.5\"]}}\n{\"a\": null}\n{\"a\": {\"b\": [0, 4.5]}}\n");
    assertThat(Cli.run("mean --expr a.b[1] --within 1 --json --input", file).estimate().estimate())
        .isEqualTo(3.5);
  }

  @Test
  void anOverlongLineIsRefused() throws IOException {
    run("in.csv", utf8(CLEAN + "d," + "1".repeat(Lines.LONGEST + 100_000)))
        .assertRefused("line 5", "limit");
  }
}
