package dev.plusminus.source.text;

import dev.plusminus.result.BadInputException;
import dev.plusminus.result.Warning;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/**
 * R writes each row's name before its cells, and nothing above the names. Where the last column is
 * empty, such rows look just like rows that end in a spare delimiter.
 */
final class RowNames {
  private static final String ADVICE =
      "If each row begins with a name that has no header, as R writes it, use --option"
          + " rowNames=true; and otherwise rowNames=false.";

  private RowNames() {}

  /** Refuses a file that is plainly R's, and warns of one that could be. */
  static List<Warning> check(CsvHead head, List<String> lines, TextFile file) {
    List<String[]> rows = head.body(true);
    int named = head.header().length;
    if (rows.isEmpty()
        || rows.stream().anyMatch(row -> row.length != named + 1 || row[0].isEmpty())
        || rows.stream().map(row -> row[0]).distinct().count() < rows.size()) {
      return List.of();
    }
    String problem =
        String.format(
            Locale.ROOT,
            "The rows of %s have %d cells, and its header %d.",
            file,
            named + 1,
            named);
    boolean namesAreQuoted =
        lines.stream().allMatch(line -> line.isBlank() || line.charAt(0) == head.dialect().quote());
    boolean restIsQuoted =
        lines.stream()
            .allMatch(
                line -> line.isBlank() || line.contains("\"" + head.dialect().delimiter() + "\""));
    if ((namesAreQuoted && !restIsQuoted) || rows.stream().anyMatch(row -> !row[named].isEmpty())) {
      throw new BadInputException("%s %s", problem, ADVICE);
    }
    return List.of(
        new Warning(
            "guessed-columns", problem + " The last was taken for a spare delimiter. " + ADVICE));
  }

  /** A header, with a cell above the rows' names if the options say that it lacks one. */
  static String[] complete(String[] header, TextOptions options) {
    return options.flag("rowNames").orElse(false) && header.length > 0
        ? Stream.concat(Stream.of(""), Arrays.stream(header)).toArray(String[]::new)
        : header;
  }
}
