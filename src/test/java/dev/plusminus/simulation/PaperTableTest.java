package dev.plusminus.simulation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.plusminus.result.Table;
import java.util.Arrays;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Each tolerance is four of our standard errors, plus what the figure compared with leaves open.
 */
class PaperTableTest {
  private static final int TRIALS = 4000;

  private static Map<String, Object> row(PaperTable table, double... settings) {
    double[] printed =
        table.printed().stream()
            .filter(row -> Arrays.equals(Arrays.copyOf(row, settings.length), settings))
            .findFirst()
            .orElseThrow();
    return table.row(printed, TRIALS, 1);
  }

  private static void assertNear(
      Map<String, Object> row, String column, double expected, double open) {
    Table.Figure ours = (Table.Figure) row.get(column);
    assertThat(ours.value()).as(column).isCloseTo(expected, within(4 * ours.error() + open));
  }

  /**
   * Independent recomputations, to one decimal. Liu's printed coverage for P3 does not reproduce.
   */
  @ParameterizedTest
  @CsvSource({"0, 127.3, 118.3", "1, 127.9, 66.8", "2, 127.8, 32.4", "3, 128.4, 12.0"})
  void liusTable(int batches, double size, double operations) {
    Map<String, Object> row = row(PaperTable.LIU, 125, batches, 10);
    assertNear(row, "size", size, 0.05);
    assertNear(row, "operations", operations, 0.05);
    assertNear(row, "coverage", 0.95, 0);
  }

  /** The paper prints coverage to two places, and sizes about 2 above its own formula. */
  @ParameterizedTest
  @CsvSource({
    "0.95, 1, 0.3, 30, 0.95, 45.41",
    "0.95, 2, 0.1, 15, 0.92, 645.93",
    "0.99, 3, 0.2, 15, 0.99, 346.53"
  })
  void changAndStelandsFirstTable(
      double level, int model, double d, int pilot, double coverage, double size) {
    Map<String, Object> row = row(PaperTable.CHANG_STELAND_1, level, model, d, pilot);
    assertNear(row, "coverage", coverage, 0.005);
    assertNear(row, "size", size - 2, 0.5);
  }

  /** The sizes for d up to 0.1 are known to reproduce to 1%. */
  @ParameterizedTest
  @CsvSource({
    "0.95, 1, 0.1, 1, 0.93, 182.28",
    "0.95, 2, 0.05, 0.5, 0.93, 483.77",
    "0.99, 3, 0.1, 1, 0.99, 683.24"
  })
  void changAndStelandsSecondTable(
      double level, int model, double d, double secondSd, double coverage, double size) {
    Map<String, Object> row = row(PaperTable.CHANG_STELAND_2, level, model, d, secondSd);
    assertNear(row, "coverage", coverage, 0.005);
    assertNear(row, "size", size, size / 100);
  }

  @ParameterizedTest
  @CsvSource({"30, 6, 1, 1.064", "30, 12, 3, 1.094", "50, 15, 2, 1.011"})
  void ghuryeAndRobbinssTable(int budget, int pilot, double ratio, double printed) {
    assertNear(row(PaperTable.GHURYE_ROBBINS, budget, pilot, ratio), "V/V0", printed, 0.002);
  }

  @Test
  void equalSamplesCostWhatGhuryeAndRobbinsPrint() {
    for (double[] printed : PaperTable.GHURYE_ROBBINS.printed()) {
      Table.Figure ours = (Table.Figure) PaperTable.GHURYE_ROBBINS.row(printed, 2, 1).get("V'/V0");
      assertThat(ours.value()).isCloseTo(printed[4], within(0.0005));
    }
  }

  @Test
  void wholeSizesCostMore() {
    assertNear(row(PaperTable.GHURYE_ROBBINS, 30, 6, 1), "with whole sizes", 1.106, 0.0005);
  }
}
