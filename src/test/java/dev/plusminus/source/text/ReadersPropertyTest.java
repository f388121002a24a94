package dev.plusminus.source.text;

import static org.assertj.core.api.Assertions.assertThat;

import dev.plusminus.plan.weights.WeightsFile;
import dev.plusminus.result.BadInputException;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.LongRange;
import org.apache.hadoop.conf.Configuration;

class ReadersPropertyTest {
  private static final Configuration LOCAL = new Configuration();
  private static final TextOptions NONE = new TextOptions(Map.of());

  private static <T> T onFile(byte[] content, Function<Supplier<TextFile>, T> work)
      throws IOException {
    Path file = Files.write(Files.createTempFile("property", ".txt"), content);
    try {
      return work.apply(
          () -> new TextFile(new org.apache.hadoop.fs.Path(file.toUri()), LOCAL, null));
    } finally {
      Files.delete(file);
    }
  }

  private static List<Object[]> readAll(
      RecordFormat format, TextFile file, long length, long blockBytes) {
    RecordFormat.FileRecords ranges = format.open(file, format.schema());
    List<Object[]> rows = new ArrayList<>();
    for (long start = 0; start < length; start += blockBytes) {
      try (RecordFormat.Records records = ranges.read(start, start + blockBytes)) {
        Stream.generate(records::next).takeWhile(Objects::nonNull).forEach(rows::add);
      }
    }
    return rows;
  }

  @Property(seed = "1", tries = 200)
  void blocksOfAnySizeOwnEveryRecordExactlyOnce(
      @ForAll long seed,
      @ForAll @IntRange(min = 1, max = 90) int blockBytes,
      @ForAll boolean csv,
      @ForAll boolean marked)
      throws IOException {
    Random random = new Random(seed);
    List<String> breaks = List.of("\n", "\r\n", "\r", "\n\n", "\r\n\r\n");
    StringBuilder text =
        new StringBuilder((marked ? "\uFEFF" : "") + (csv ? "A title\r\nid,pad\r\n" : ""));
    int count = 2 + random.nextInt(12);
    for (int id = 0; id < count; id++) {
      String pad = "é".repeat(random.nextInt(40));
      text.append(csv ? id + ",\"p" + pad + "\"" : "{\"id\":" + id + ",\"pad\":\"" + pad + "\"}");
      text.append(
          id == count - 1 && random.nextBoolean() ? "" : breaks.get(random.nextInt(breaks.size())));
    }
    byte[] content = text.toString().getBytes(StandardCharsets.UTF_8);
    List<Object[]> rows =
        onFile(
            content,
            file ->
                readAll(
                    csv
                        ? CsvSurvey.of(file.get(), NONE)
                        : JsonSurvey.of(file.get(), file.get(), content.length, NONE),
                    file.get(),
                    content.length,
                    blockBytes));
    assertThat(rows.stream().map(row -> ((Double) row[0]).intValue()))
        .isEqualTo(IntStream.range(0, count).boxed().toList());
  }

  @Property(seed = "1", tries = 3000)
  void anyTextEndsInRowsOrAClearError(@ForAll long seed, @ForAll @IntRange(max = 2) int reader)
      throws IOException {
    List<String> pieces =
        reader == 1
            ? List.of(
                "{\"a\":",
                "{\"a\":1}\n",
                "{",
                "}",
                "[",
                "]",
                ",",
                "\"b\":",
                "\"1,5\"",
                "1",
                "1e999",
                "null",
                "true",
                "\n",
                "\"",
                "ÿ",
                "\0")
            : List.of(
                "index,weight\n",
                "column",
                "a",
                "1",
                "0",
                ".",
                ",",
                ",",
                ";",
                "\t",
                "\n",
                "\n",
                "\r",
                "\"",
                "\\",
                " ",
                "-",
                "e",
                "NA",
                "$",
                "(",
                "1/2/2025",
                "Total",
                "sep=",
                "ÿ",
                "\0");
    Random random = new Random(seed);
    byte[] content =
        random
            .ints(random.nextInt(24), 0, pieces.size())
            .mapToObj(pieces::get)
            .collect(Collectors.joining())
            .getBytes(StandardCharsets.ISO_8859_1);
    try {
      Object read =
          onFile(
              content,
              file -> {
                if (reader == 2) {
                  return WeightsFile.readCsv(file.get());
                }
                RecordFormat format =
                    reader == 0
                        ? CsvSurvey.of(file.get(), NONE)
                        : JsonSurvey.of(file.get(), file.get(), content.length, NONE);
                return readAll(format, file.get(), content.length, 1000);
              });
      assertThat(read).isNotNull();
    } catch (BadInputException | NotSplittableException e) {
      assertThat(e.getMessage()).doesNotContain("Exception").hasLineCount(1);
    }
  }

  @Property(seed = "1", tries = 500)
  void aNumberReadsBackFromTheWayThatALocaleWritesIt(
      @ForAll @LongRange(min = -999_999_999_999L, max = 999_999_999_999L) long cents,
      @ForAll @IntRange(max = 3) int locale) {
    Locale where =
        List.of(Locale.US, Locale.GERMANY, Locale.FRANCE, new Locale("de", "CH")).get(locale);
    String written = String.format(where, "%,.2f", BigDecimal.valueOf(cents, 2));
    assertThat(new BigDecimal(Notation.OPEN.normalise(written)))
        .isEqualTo(BigDecimal.valueOf(cents, 2));
  }
}
