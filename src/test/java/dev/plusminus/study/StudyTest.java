package dev.plusminus.study;

import static org.assertj.core.api.Assertions.assertThat;

import dev.plusminus.Coverage;
import dev.plusminus.Slow;
import dev.plusminus.TestSpark;
import dev.plusminus.design.Strata;
import dev.plusminus.result.Method;
import dev.plusminus.rule.Constant;
import dev.plusminus.rule.Goal;
import dev.plusminus.rule.Target;
import dev.plusminus.simulation.HeldPopulation;
import dev.plusminus.stats.Interval;
import dev.plusminus.stats.Seeds;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A small seeded version of the coverage study, and a case for each of the guards. */
@Slow
class StudyTest {
  private static final int ROWS = 1_000_000;

  static Stream<org.junit.jupiter.api.Named<Rows>> tables() {
    return Stream.concat(
            Populations.real(TestSpark.session()).stream(), Populations.generated(ROWS).stream())
        .map(table -> org.junit.jupiter.api.Named.of(table.name(), table));
  }

  /** The middling target at 95%, which is where rules that stop early fail most. */
  private static Cell cell(
      Rows table, HeldPopulation held, boolean blocks, Method method, double pilots, int trials) {
    double ideal = pilots * (blocks ? Study.BLOCK_PILOT : 1000);
    double halfWidth =
        1.959964
            * table.standardDeviation(blocks)
            * Math.sqrt(1 / ideal - 1.0 / table.units(blocks));
    return Cell.run(
        held, table.mean(), Cell.goal(method, new Target(halfWidth, 0), 0.95), ideal, trials, 1);
  }

  private static HeldPopulation stratified(Rows table, boolean statistics) {
    return table.byBlocks(HeldTotals.strata(table.zones(statistics), Optional.empty()));
  }

  @ParameterizedTest
  @MethodSource("tables")
  void guardedHoldsByRowsAndByBlocksInFewQueries(Rows table) {
    int trials = 500;
    for (Cell cell :
        List.of(
            cell(table, table.byRows(), false, Method.GUARDED, 3, trials),
            cell(table, stratified(table, true), true, Method.GUARDED, 3, trials),
            cell(table, stratified(table, false), true, Method.GUARDED, 3, trials))) {
      Coverage.assertAtLeast(cell.coverage(), 0.95, cell.met());
      assertThat(cell.queries()).isLessThanOrEqualTo(4);
    }
  }

  @Test
  void theStudyCanFailAsTwoStageDoesOnSkewedRows() {
    Rows table = Populations.lognormal(ROWS);
    Coverage.assertBelow(
        cell(table, table.byRows(), false, Method.TWO_STAGE, 3, 500).coverage(), 0.95, 500);
  }

  @ParameterizedTest
  @ValueSource(doubles = {1.01, 1.5, 3, 16})
  void onNormalDataTheSampleIsNearItsIdealSize(double pilots) {
    Rows table = Populations.normal(4 * ROWS);
    for (Cell cell :
        List.of(
            cell(table, table.byRows(), false, Method.GUARDED, pilots, 500),
            cell(table, stratified(table, true), true, Method.GUARDED, pilots, 500))) {
      assertThat(cell.meanSize() / cell.ideal()).isBetween(0.98, 1.15);
    }
  }

  @Test
  void strataKeepDriftFromCostingSamples() {
    Rows table = Populations.drifting(4 * ROWS);
    Cell cell = cell(table, stratified(table, false), true, Method.GUARDED, 16, 300);
    assertThat(cell.meanSize()).isLessThan(cell.ideal() / 4);
    Coverage.assertAtLeast(cell.coverage(), 0.95, cell.met());
  }

  /**
   * The step's few high blocks move the mean by 0.047, so a sample that misses them misses ±0.03.
   */
  @Test
  void aStepInsideAStratumIsNotMissed() {
    Rows table = Populations.step(ROWS);
    Cell cell =
        Cell.run(
            stratified(table, false),
            table.mean(),
            Cell.goal(Method.GUARDED, new Target(0.03, 0), 0.95),
            0,
            1000,
            1);
    Coverage.assertAtLeast(cell.coverage(), 0.95, cell.met());
  }

  @ParameterizedTest
  @ValueSource(doubles = {20, -20, 0.05})
  void statisticsShowTheOddPagesThatASampleMisses(double factor) {
    int trials = 1000;
    Rows table = Populations.oddPages(2 * ROWS, factor);
    Goal onePercent = Cell.goal(Method.GUARDED, new Target(0, 0.01), 0.95);
    Cell cell = Cell.run(stratified(table, true), table.mean(), onePercent, 0, trials, 1);
    Coverage.assertAtLeast(cell.coverage(), 0.95, cell.met());
    // The first stage, and the one page in 500 that is odd.
    assertThat(cell.meanSize()).isLessThanOrEqualTo(Study.BLOCK_PILOT + table.units(true) / 500.0);
    if (Math.abs(factor) > 1) {
      Coverage.assertBelow(
          Cell.run(stratified(table, false), table.mean(), onePercent, 0, trials, 1).coverage(),
          0.95,
          trials);
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"BOUNDED", "BERNSTEIN"})
  void boundedPlansHoldOnBlocksWhoseCountsGoWithTheirValues(Method method) {
    double[] values =
        IntStream.range(0, ROWS)
            .mapToDouble(row -> Seeds.uniform(1, row / 100) < 0.3 ? 1 : 0)
            .toArray();
    Rows table = Rows.of("", values).where(row -> values[row] == 1 || row % 4 == 0);
    Goal goal =
        Cell.goal(method, new Target(0.2, 0), 0.95).with(Constant.BOUNDS, new Interval(0, 1));
    Cell cell =
        Cell.run(table.byBlocks(Strata.none(table.zones(false))), table.mean(), goal, 0, 200, 1);
    Coverage.assertAtLeast(cell.coverage(), 0.95, cell.met());
    assertThat(cell.exact()).isZero();
  }
}
