package dev.plusminus.source.text;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.plusminus.Coverage;
import dev.plusminus.cli.Cli;
import dev.plusminus.result.Estimate;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** CSV and TSV as people save them. */
class SavedCsvTest extends SavedFiles {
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
        form(
            "a total above a note",
            CLEAN + "Total sales,1230.75\n,\nSource: the books,\n\u001a",
            "totalRow=true"),
        form(
            "subtotals",
            """
            region,name,x
            ,a,1234.5
            ,East Total,1234.5
            ,b,0.25
            ,c,-4
            ,Subtotal,-3.75
            ,Grand Total,1230.75
            """,
            "totalRow=all"),
        form(
            "a product called Total",
            CLEAN.replace("b,", "Colgate Total,") + "Total,1230.75\n",
            "totalRow=last"),
        form(
            "a total above an average", CLEAN + "Total,1230.75\nAverage,410.25\n", "totalRow=true"),
        form(
            "a padded title over a sparse last column",
            "Station,Oslo,\nElevation,94,\nid,x,flag\n1,1234.5,\n2,0.25,\n3,-4,\n",
            ""),
        form("a marker written as a decimal", CLEAN + "d,-999.0\n", "nullValue=-999"),
        form("files joined end to end", CLEAN.replace("\nb", "\nname,x\nb"), ""),
        form("a note beside the first row", "name,x,\nd,NA,late\na,1234.5,\nb,0.25,\nc,-4,\n", ""),
        form("a title of keys and values", "Report,Sales\nOwner,Ann\n\n" + CLEAN, ""),
        form("a blank line after each row", CLEAN.replace("\n", "\r\r\n"), ""),
        form("semicolons in quotes", "x,\"a;b\"\n1234.5,\"c;d\"\n0.25,\"e;f\"\n-4,\"g;h\"\n", ""),
        form(
            "plain quotes between tabs",
            "name\tx\n\"Best of\t1234.5\nb\t0.25\n12\"\t-4\n",
            "quote="),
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
        form("a total above empty rows", CLEAN + "Total,1230.75\n,\n,\n", "looks like a total"),
        form(
            "a total above a note",
            CLEAN + "Gesamtergebnis,1230.75\n\nSource: the books\n",
            "looks like a total"),
        form("a total in the second column", "id,name,x\n1,a,2\n,Total,2\n", "looks like a total"),
        form(
            "a lone comma beside a month, between tabs",
            "month\tx\n05.2024\t1,759\n06.2024\t1,812\n",
            "\"1,759\" & ambiguous"),
        form(
            "quotes that join rows between tabs",
            "name\tx\n\"Best of\t10\nb\t20\n12\"\t30\nd\t100\n",
            "row of its own & --option quote"),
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
  void aNoteInAnUnnamedColumnDoesNotMakeTheRowsAboveItATitle() throws IOException {
    Path towns =
        Files.writeString(
            folder.resolve("in.csv"),
            "name,city,\nann,Rome,\nbob,Oslo,\ncy,Bern,moved\ndi,Bonn,\n");
    assertThat(Cli.run("count --within 1 --json --input", towns).estimate().estimate())
        .isEqualTo(4);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "csv | k;x/a;1,50 | k;x/a;1.250 | k;x/a;1.250/b;2,50",
        "csv | k;x/a;1.50 | k;x/a;1,250 | k;x/a;1,250/b;2.50",
        "json | {'x': '1,50'} | {'x': '1.250'} | {'x': '1.250'}/{'x': '2,50'}"
      })
  void aFileMustShowItsOwnNotation(String format, String first, String doubtful, String proven)
      throws IOException {
    UnaryOperator<String> text = lines -> lines.replace('/', '\n').replace('\'', '"') + "\n";
    Files.writeString(folder.resolve("a." + format), text.apply(first));
    Files.writeString(folder.resolve("b." + format), text.apply(doubtful));
    run(folder).assertRefused("b." + format, "ambiguous");
    Files.writeString(folder.resolve("b." + format), text.apply(proven));
    assertThat(run(folder).estimate().estimate()).isCloseTo(418, within(1e-12));
  }

  @Test
  void thousandsThatOnlyOtherColumnsVouchForAreWarnedOf() throws IOException {
    byte[] table = utf8("y;x\n1,2;1.759\n3,4;1.801\n");
    Estimate guessed = run("in.csv", table).estimate();
    assertThat(guessed.estimate()).isEqualTo(1780);
    assertThat(Coverage.codes(guessed)).containsExactly("guessed-notation");
    assertThat(run("in.csv", table, "--option=decimal=,").estimate().warnings()).isEmpty();
  }

  @Test
  void theZstdAndLz4CommandsFilesAreRead() throws IOException {
    ByteArrayOutputStream frame = new ByteArrayOutputStream();
    try (OutputStream out = new net.jpountz.lz4.LZ4FrameOutputStream(frame)) {
      out.write(utf8(CLEAN));
    }
    assertThat(run("in.csv.lz4", frame.toByteArray()).estimate().estimate())
        .isCloseTo(MEAN, within(1e-12));
    assertThat(
            run("in.csv.zst", com.github.luben.zstd.Zstd.compress(utf8(CLEAN)))
                .estimate()
                .estimate())
        .isCloseTo(MEAN, within(1e-12));
  }

  @Test
  void sparksOwnReaderIsToldOfTabs() throws IOException {
    assertThat(
            run("in.tsv", utf8(CLEAN.replace(',', '\t')), "--option=dateFormat=yyyy")
                .estimate()
                .estimate())
        .isCloseTo(MEAN, within(1e-12));
  }

  @Test
  void leavingOutATotalDoesNotDecideOnSubtotals() throws IOException {
    run("in.csv", utf8("name,x\na,1\nTotal a,1\nb,2\nTotal,3\n"), "--option=totalRow=true")
        .assertRefused("Total a", "totalRow=all", "totalRow=last");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "Staff list,March,/name,team,note/a,b,/c,d,/e,f, | 3 | true",
        "name,x/Ann,pending//Bob,pending/Cy,3/Di,5 | 4 | false",
        "Staff,,/name,team,note/a,b,/c,d, | 2 | false"
      })
  void aTitleThatCouldBeRowsIsWarnedOf(String lines, int rows, boolean warned) throws IOException {
    Estimate count =
        Cli.run(
                "count --within 1 --json --input",
                Files.writeString(folder.resolve("in.csv"), lines.replace('/', '\n')))
            .estimate();
    assertThat(count.estimate()).isEqualTo(rows);
    assertThat(Coverage.codes(count).contains("guessed-title")).isEqualTo(warned);
  }

  @Test
  void aLaterFileWithDecimalCommasDoesNotLendItsThousandsToAPoint() throws IOException {
    Files.writeString(folder.resolve("a.csv"), "y;x\n1.5;1.25\n");
    Files.writeString(folder.resolve("b.csv"), "y;x\n1,5;1.250\n");
    run(folder).assertRefused("b.csv", "ambiguous");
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

  @Test
  void anOverlongLineIsRefused() throws IOException {
    run("in.csv", utf8(CLEAN + "d," + "1".repeat(Lines.LONGEST + 100_000)))
        .assertRefused("line 5", "limit");
  }
}
