package dev.plusminus.result;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Figures from a simulation.
 *
 * @param title what was simulated, with its trials and seed
 * @param rows each row's cells by column name, in column order: text, or a {@link Figure}
 */
public record Table(String title, List<Map<String, Object>> rows) {
  /**
   * A number in a table.
   *
   * @param value the number; null where a paper prints none
   * @param error its Monte Carlo standard error; null if it was not simulated
   * @param decimals how many decimals the text shows
   */
  public record Figure(@Nullable Double value, @Nullable Double error, int decimals) {
    @Override
    public String toString() {
      String pattern = "%." + decimals + "f";
      return value == null
          ? ""
          : String.format(
              Locale.ROOT, error == null ? pattern : pattern + " (" + pattern + ")", value, error);
    }
  }

  /**
   * Writes the table for programs.
   *
   * @return one line of JSON
   */
  public String toJson() {
    return Json.write(this);
  }

  /** The title, and the table in Markdown with standard errors in brackets. */
  @Override
  public String toString() {
    List<List<String>> lines = new ArrayList<>();
    lines.add(List.copyOf(rows.get(0).keySet()));
    rows.forEach(row -> lines.add(row.values().stream().map(String::valueOf).toList()));
    int[] widths = new int[lines.get(0).size()];
    Arrays.setAll(
        widths, i -> lines.stream().mapToInt(line -> line.get(i).length()).max().orElse(0));
    lines.add(
        1,
        Arrays.stream(widths).mapToObj(width -> "-".repeat(Math.max(1, width - 1)) + ":").toList());
    StringBuilder text = new StringBuilder(title).append('\n');
    for (List<String> line : lines) {
      text.append("\n|");
      for (int i = 0; i < widths.length; i++) {
        text.append(" ".repeat(Math.max(1, 1 + widths[i] - line.get(i).length())))
            .append(line.get(i))
            .append(" |");
      }
    }
    return text.toString();
  }
}
