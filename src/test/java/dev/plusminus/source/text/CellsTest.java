package dev.plusminus.source.text;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.plusminus.Coverage;
import dev.plusminus.cli.Cli;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Cells and rows as spreadsheets and R write them. */
class CellsTest extends SavedFiles {
  private Cli csv(String lines, String... more) throws IOException {
    return run("in.csv", utf8(lines.replace('|', '\n') + "\n"), more);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "x|\"$1,234.50\"|$0.25|-$4.00",
        "x|\"1,234.50\"|0.25|(4.00)",
        "k,x|a,\" $ 1,234.50 \"|b,$.25|c,$ (4.00)",
        "k;x|a;1.234,50 €|b;0,25 EUR|c;-4,00 €",
        "k;x|a;CHF 1'234.50|b;0.25|c;CHF 4.00-",
        "k,x|a,£1234.5|b,£0.25|c,(£4)",
        "k,x|a,R$ 1230.75|b,R$ -|c,R$ 0",
        "note,x|a,1234.5|b\0c,0.25|\0,-4",
        "note,x|a\0\0\0\0\0\0,1234.5|\0b,0.25|c,-4",
        "k,x|a,1234.5|Colgate Total,0.25|c,-4"
      })
  void moneyAndStrayZerosAreRead(String lines) throws IOException {
    assertThat(csv(lines).estimate().estimate()).isCloseTo(MEAN, within(1e-12));
  }

  @Test
  void twoCurrenciesAreRefusedWhereverTheSecondComes() throws IOException {
    csv("x|$1|€2").assertRefused("\"€2\"", "two currencies");
    csv("x|" + "$1|".repeat(5000) + "2 EUR").assertRefused("line 5002", "two currencies");
    String late = "x|" + "1|".repeat(5000) + "$1";
    csv(late).assertRefused("--option 'currency=$'");
    assertThat(csv(late, "--option=currency=$").estimate().estimate()).isEqualTo(1);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      value = {
        "csv | region = 'NA' | 1.5",
        "csv | lower(region) in ('na', 'eu') | 3",
        "csv | region <> 'NA' | 6",
        "csv | region is null | 3.6666666666666667",
        "csv | region = 'NA' or region is null | 3.6666666666666667",
        "json | region <> 'EU' | 1.5",
        "json | region is null | 8"
      })
  void aMarkerIsAValueWhereTheQueryNamesItOrJsonQuotesIt(String format, String filter, double mean)
      throws IOException {
    String text =
        format.equals("csv")
            ? "region,x\nNA,1\nNA,2\nEU,6\n,8\n"
            : """
            {'region': 'NA', 'x': 1}
            {'region': 'NA', 'x': 2}
            {'region': 'EU', 'x': 6}
            {'region': null, 'x': 8}
            {'region': 'EU', 'x': 'NA'}\
            """;
    assertThat(
            run("in." + format, utf8(text.replace('\'', '"')), "--where", filter)
                .estimate()
                .estimate())
        .isCloseTo(mean, within(1e-12));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      value = {
        "n div 10 | 1.5",
        "(n & 1) + late | 0.75",
        "dayofmonth(date_add(day, n)) | 19.5",
        "n * n * 1e18 / 1e18 | 384.5"
      })
  void wholeNumbersWorkAsSuchAndOtherColumnsMayStillGainDecimals(String expression, double mean)
      throws IOException {
    Path file =
        Files.writeString(
            folder.resolve("in.csv"),
            "n,late,day\n" + "12,0,2025-01-01\n".repeat(5000) + "25,0.5,2025-01-01\n".repeat(5000));
    assertThat(
            Cli.run("mean --method exact --json --input", file, "--expr", expression)
                .estimate()
                .estimate())
        .isCloseTo(mean, within(1e-9));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "k,x|a,1|b,2|Subtotal,3|c,5",
        "k,x|a,1|b,2|Total,3|c,5",
        "k,n,x|East,a,1|East,b,2|East Total,,3|West,c,5",
        "k,n,x|East,a,1|East,b,2|East,Total,3|West,c,5",
        "k;x|a;1,00|b;2,00|Total Q1;3,00|c;5,00"
      })
  void subtotalsWithNoLastTotalAreRefusedUntilTheUserDecides(String lines) throws IOException {
    csv(lines).assertRefused("line 4", "subtotal", "totalRow=all");
    assertThat(csv(lines, "--option=totalRow=all").estimate().estimate())
        .isCloseTo(8 / 3.0, within(1e-12));
    assertThat(csv(lines, "--option=totalRow=false").estimate().estimate()).isEqualTo(2.75);
  }

  @Test
  void theRowNamesOfRAreNotTakenForTheFirstColumn() throws IOException {
    String quoted = "\"x\",\"note\"|\"1\",10,|\"2\",20,";
    csv(quoted).assertRefused("--option rowNames=true");
    assertThat(csv(quoted, "--option=rowNames=true").estimate().estimate()).isEqualTo(15);
    String bare = "x,note|1,10,|2,20,";
    assertThat(Coverage.codes(csv(bare).estimate())).containsExactly("guessed-columns");
    assertThat(csv(bare, "--option=rowNames=true").estimate().estimate()).isEqualTo(15);
    assertThat(csv(bare, "--option=rowNames=false").estimate().warnings()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"csv", "jsonl"})
  void windows1252IsWarnedOfHoweverLateItComes(String format) throws IOException {
    String row = format.equals("csv") ? "%s,1\n" : "{\"k\": \"%s\", \"x\": 1}\n";
    String plain = row.formatted("a").repeat(70_000);
    String text = (format.equals("csv") ? "k,x\n" : "") + plain + row.formatted("é") + plain;
    assertThat(Coverage.codes(run("in." + format, text.getBytes("windows-1252")).estimate()))
        .contains("guessed-encoding");
    assertThat(run("in." + format, utf8(text)).estimate().warnings()).isEmpty();
  }

  private static byte[] gzip(String text) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (OutputStream out = new GZIPOutputStream(bytes)) {
      out.write(utf8(text));
    }
    return bytes.toByteArray();
  }

  @Test
  void everyMemberOfAGzipFileIsReadOrElseItIsRefused() throws IOException {
    byte[] first = gzip("x\n1\n2\n");
    byte[] both = org.apache.commons.lang3.ArrayUtils.addAll(first, gzip("30\n47\n"));
    assertThat(run("in.csv.gz", both).estimate().estimate()).isEqualTo(20);
    assertThat(run("in.csv.gz", Arrays.copyOf(both, both.length + 512)).estimate().estimate())
        .isEqualTo(20);
    run("in.csv.gz", Arrays.copyOf(both, first.length + 5)).assertRefused("in.csv.gz");
    for (int at : new int[] {0, 1, 2, 12}) {
      byte[] damaged = both.clone();
      damaged[first.length + at] = 0;
      run("in.csv.gz", damaged).assertRefused("in.csv.gz");
    }
  }

  /** As pyarrow writes it: see writers/make.py. */
  @Test
  void lz4WithLinkedBlocksIsRead() {
    assertThat(run(Path.of("src/test/resources/writers/linked.csv.lz4")).estimate().estimate())
        .isCloseTo(49.5, within(1e-9));
  }
}
