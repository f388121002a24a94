package dev.plusminus.source.text;

import static org.assertj.core.api.Assertions.assertThat;

import dev.plusminus.cli.Cli;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDateTime;
import java.time.format.DateTimeFormatter;
import java.util.Arrays;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Dates and times in text files, in the usual spellings. */
class DatesTest {
  private static final LocalDateTime START = LocalDateTime.of(2025, 1, 1, 15, 30);

  @TempDir Path folder;

  /** A row for each of 120 days, whose x counts them from 0. */
  private Path days(String format, String pattern, Locale locale) throws IOException {
    DateTimeFormatter spelling = DateTimeFormatter.ofPattern(pattern, locale);
    String row = format.equals("csv") ? "\"%s\",%d\n" : "{\"day\": \"%s\", \"x\": %d}\n";
    return Files.writeString(
        folder.resolve("days." + format),
        IntStream.range(0, 120)
            .mapToObj(i -> String.format(Locale.ROOT, row, spelling.format(START.plusDays(i)), i))
            .collect(Collectors.joining("", format.equals("csv") ? "day,x\n" : "", "")));
  }

  private static Cli count(Path input, String filter, String... more) {
    return Cli.run(
        "count --method exact --json",
        Stream.concat(Stream.of("--input", input, "--where", filter), Arrays.stream(more))
            .toArray());
  }

  private Path csv(String lines) throws IOException {
    return Files.writeString(folder.resolve("in.csv"), lines.replace('|', '\n'));
  }

  /** From 10 March to 30 April there are 52 days. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      value = {
        "csv | dd/MM/yyyy | en", "json | M/d/yyyy | en", "csv | dd.MM.yy | en",
            "csv | M/d/yy h:mm a | en",
        "csv | yyyy/M/d | en", "json | d MMM yyyy | en", "csv | EEEE, MMMM d, yyyy | en",
            "csv | dd-MMM-yy | en",
        "csv | d. MMMM yyyy | de", "json | yyyy-MM-dd'T'HH:mm:ss.SSS'Z' | en",
            "csv | yyyy-M-d | en", "csv | yyyyMMdd | en",
        "csv | dd/MMM/yyyy:HH:mm:ss '+0100' | en", "csv | yyyy'年'M'月'd'日' | en",
            "json | dd-MM-yyyy HH:mm | en"
      })
  void aSpellingIsComparedAsADate(String format, String pattern, String language)
      throws IOException {
    assertThat(
            count(days(format, pattern, Locale.forLanguageTag(language)), "day >= '2025-03-10'")
                .estimate()
                .estimate())
        .isEqualTo(52);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      value = {
        "day between '2025-02-27' and '2025-03-02' | 4",
        "day in ('2025-03-10', '2025-01-02') | 2",
        "day = date'2025-03-10' | 1",
        "day > '01/04/2025' | 29",
        "day = '01/04/2025' | 1",
        "month(day) = 2 | 28",
        "datediff(day, '2025-04-01') >= 0 | 30",
        "coalesce(day, '2000-01-01') < '2025-01-03' | 2",
        "to_date(day) < '2025-01-03' | 2",
        "day like '01/%' | 4",
        "to_date(day, 'dd/MM/yyyy') >= '2025-03-10' | 52"
      })
  void aFilterGetsADateOrItsTextAsItUsesIt(String filter, int rows) throws IOException {
    assertThat(count(days("csv", "dd/MM/yyyy", Locale.ROOT), filter).estimate().estimate())
        .isEqualTo(rows);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      quoteCharacter = '"',
      value = {
        "t,x|9:05,1|10:00,2|14:30,3; t >= '10:00'; 2",
        "t,x|9:05 AM,1|12:10 AM,2|2:30 PM,3; t < '12:00' and hour(t) < 10; 2",
        "t,x|2025-03-10T09:00:00,1|2025-03-10T11:00:00,2; t > '2025-03-10 10:00:00'; 1",
        "t,x|2025-03-10 09:00+02:00,1|2025-03-10 08:00Z,2; t > '2025-03-10T07:30:00Z'; 1",
        "t,x|2025-03-10,1|2025-04-10,2; t like '2025%' and t > '2025-03-10' and month(t) = 4; 1",
        "a,b|28/02/2025,01/03/2025|13/03/2025,14/02/2025; a < b; 1",
        "t,x|Feb 2025,1|Apr 2025,2|Dec 2024,3; t >= '2025-02-01'; 2",
        "v,x|1.2.10,1|1.3.11,2; v > '1.2.10'; 1"
      })
  void timesAndPairsOfColumnsCompareInOrderOfTime(String lines, String filter, int rows)
      throws IOException {
    assertThat(count(csv(lines), filter).estimate().estimate()).isEqualTo(rows);
  }

  @Test
  void daysThatCannotBeToldFromMonthsAreRefusedOnlyWhereThatMatters() throws IOException {
    Path file = csv("day,x|01/02/2025,1|03/02/2025,2|04/02/2025,3");
    count(file, "day > '2025-02-03'")
        .assertRefused("in.csv", "\"01/02/2025\"", "--option dateOrder");
    assertThat(count(file, "day > '2025-02-03'", "--option=dateOrder=dmy").estimate().estimate())
        .isEqualTo(1);
    assertThat(count(file, "day > '2025-02-03'", "--option=dateOrder=mdy").estimate().estimate())
        .isEqualTo(2);
    assertThat(count(file, "x > 0", "--group-by=day").estimate().groups()).hasSize(3);
    count(csv("day,x|25/03/10,1|25/03/20,2"), "day > '2025-03-15'").assertRefused("ambiguous");
  }

  @Test
  void aDateFarIntoTheFileSettlesTheOrder() throws IOException {
    Path file = csv("day,x|" + "01/02/2025,1|".repeat(100_000) + "13/02/2025,1|".repeat(20_000));
    assertThat(count(file, "day < '2025-01-15'").estimate().estimate()).isZero();
  }

  @Test
  void whatIsNoDateInAColumnOfDatesIsRefused() throws IOException {
    count(csv("day,x|13/02/2025,1|02/13/2025,2"), "day > '2025-01-01'")
        .assertRefused("line 3", "\"02/13/2025\"");
    count(csv("day,x|Q1 2025,1|Q2 2025,2"), "day > '2025-01-01'")
        .assertRefused("\"Q1 2025\"", "not a date");
    count(csv("day,x|13/02/2025,1"), "day > '2025-01-01' and day like '13%'")
        .assertRefused("both as a date and as text");
  }
}
