package dev.plusminus.simulation;

import static java.util.Objects.requireNonNull;

import dev.plusminus.result.Table;
import dev.plusminus.stats.Seeds;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.DoubleConsumer;

/** The Monte Carlo tables of the papers, computed afresh by the product's own rules. */
public enum PaperTable {
  /** Liu (1997), Table 1: the k-batch rule, with the operation counts from his text. */
  LIU("Liu, Table 1"),
  /** Chang and Steland, Table 1: the two-stage rule for one mean. */
  CHANG_STELAND_1("Chang and Steland, Table 1"),
  /** Chang and Steland, Table 2: the two-stage rule for a common mean. */
  CHANG_STELAND_2("Chang and Steland, Table 2"),
  /** Ghurye and Robbins (1953): the variance of a two-stage difference over the least possible. */
  GHURYE_ROBBINS("Ghurye and Robbins");

  private final String title;

  PaperTable(String title) {
    this.title = title;
  }

  /**
   * Simulates every cell, in parallel.
   *
   * @param trials the trials for each row
   * @param seed fixes the figures
   * @param progress hears the share of the work that is done
   * @return our figures beside the printed ones
   */
  public Table run(int trials, long seed, DoubleConsumer progress) {
    List<double[]> printed = printed();
    List<Map<String, Object>> rows = new ArrayList<>();
    for (double[] cell : printed) {
      rows.add(row(cell, trials, Seeds.derive(seed, rows.size())));
      progress.accept((double) rows.size() / printed.size());
    }
    return new Table(Simulation.title(title, trials, seed), rows);
  }

  Map<String, Object> row(double[] printed, int trials, long seed) {
    PaperRow row = new PaperRow(trials, seed);
    return switch (this) {
      case LIU -> row.liu(printed);
      case CHANG_STELAND_1 -> row.oneMean(printed);
      case CHANG_STELAND_2 -> row.commonMean(printed);
      case GHURYE_ROBBINS -> row.difference(printed);
    };
  }

  /** Each row's settings and printed figures, in the columns that the resource's header names. */
  List<double[]> printed() {
    try (InputStream stream = requireNonNull(PaperTable.class.getResourceAsStream(this + ".csv"))) {
      return new String(stream.readAllBytes(), StandardCharsets.UTF_8)
          .lines()
          .skip(1)
          .map(
              line -> Arrays.stream(line.split(",", -1)).mapToDouble(Double::parseDouble).toArray())
          .toList();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** The spelling on the command line. */
  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
