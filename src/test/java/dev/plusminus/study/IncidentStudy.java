package dev.plusminus.study;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/** The part of the study in which nothing but the draws can find an incident. */
final class IncidentStudy {
  private static final int TABLES = 20;
  private static final double[] STRENGTHS = {2, 15, 100};

  /** What a result says may go unseen on these tables: 2 in 768 and 2 in 800 of them. */
  private static final double UNSEEN = 0.0026;

  private IncidentStudy() {}

  /** Prints the table. Gives the cells within the boundary that fell short. */
  static long print(int trials, long seed) {
    System.out.println(
        "| Incident | Within the boundary | 5,000 pages, ±2%: ×2 | ×15 | ×100 | 50,000 pages,"
            + " ±0.5%: ×2 | ×15 | ×100 |");
    System.out.println("| --- | --- | ---: | ---: | ---: | ---: | ---: | ---: |");
    List<Incident.Tried> inside = new ArrayList<>();
    double[][] shapes = {
      {0.1, 1},
      {0.02, 1},
      {0.005, 1},
      {0.003, 1},
      {0.015, 5},
      {0.005, 5},
      {0.006, 0},
      {0.002, 1},
      {0.001, 1},
      {0.0004, 1},
      {0.002, 5},
      {0.002, 0}
    };
    for (double[] shape : shapes) {
      int pieces = (int) shape[1];
      boolean within = shape[0] >= (pieces == 1 ? UNSEEN : 1.5 * UNSEEN);
      StringBuilder row =
          new StringBuilder(
              String.format(
                  Locale.ROOT,
                  "| %s%% %s | %s |",
                  BigDecimal.valueOf(shape[0])
                      .movePointRight(2)
                      .stripTrailingZeros()
                      .toPlainString(),
                  pieces == 0
                      ? "in single pages"
                      : pieces == 1 ? "in one run" : "in " + pieces + " runs",
                  within ? "yes" : "no"));
      for (boolean large : List.of(false, true)) {
        for (double strength : STRENGTHS) {
          Incident.Tried cell =
              new Incident(shape[0], pieces, strength)
                  .run(
                      large ? 50_000 : 5000,
                      large ? 0.005 : 0.02,
                      Optional.empty(),
                      TABLES,
                      trials / TABLES,
                      seed);
          row.append(
              String.format(
                  Locale.ROOT,
                  " %s (%.0f%%, %.0f) |",
                  cell.met() == 0
                      ? "–"
                      : String.format(
                          Locale.ROOT,
                          cell.margin() < -3 ? "**%.1f**" : "%.1f",
                          100 * cell.coverage()),
                  100 * cell.read(),
                  cell.queries()));
          inside.addAll(within ? List.of(cell) : List.of());
        }
      }
      System.out.println(row);
    }
    long under = inside.stream().filter(cell -> cell.margin() < -3).count();
    System.out.printf(
        Locale.ROOT,
        "%n%d cells of %,d trials within the boundary. More than 3 standard errors under nominal:"
            + " %d. The highest median of queries: %.0f.%n%n",
        inside.size(),
        trials,
        under,
        inside.stream().mapToDouble(Incident.Tried::queries).max().orElse(0));
    return under;
  }
}
