package dev.plusminus.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.plusminus.Coverage;
import dev.plusminus.result.Method;
import dev.plusminus.result.Population;
import dev.plusminus.rule.Constants;
import dev.plusminus.rule.Goal;
import dev.plusminus.rule.Quantity;
import dev.plusminus.rule.Target;
import dev.plusminus.simulation.HeldRows;
import dev.plusminus.simulation.Replay;
import dev.plusminus.stats.Aggregate;
import dev.plusminus.stats.GroupKey;
import dev.plusminus.stats.Observation;
import dev.plusminus.stats.Quantiles;
import dev.plusminus.stats.Sample;
import dev.plusminus.stats.Summary;
import dev.plusminus.stats.Tally;
import dev.plusminus.stats.Totals;
import java.util.List;
import java.util.Random;
import java.util.function.IntToDoubleFunction;
import org.junit.jupiter.api.Test;

/** An aggregate of two sums, which the product does not have, needs nothing but its own class. */
class NewAggregateTest {
  private record RatioOfSums() implements Aggregate {
    @Override
    public double estimate(Totals totals) {
      return totals.sum(0) / totals.sum(1);
    }

    @Override
    public Residual residual(Totals totals) {
      return new Residual(List.of(1.0, -estimate(totals)), 0, totals.sum(1));
    }

    @Override
    public boolean isTotal() {
      return false;
    }
  }

  private static final List<Observation> ROWS =
      new Random(1)
          .doubles(200_000)
          .mapToObj(u -> new Observation(1e6 + 3e6 * u + 2e5 * Math.sin(1e4 * u), 1 + 2 * u))
          .toList();

  private static double ratio(List<Observation> rows) {
    return rows.stream().mapToDouble(row -> row.values[0]).sum()
        / rows.stream().mapToDouble(row -> row.values[1]).sum();
  }

  @Test
  void mergedVectorsGiveTheMomentsOfTheResidualsThemselves() {
    List<Observation> rows = ROWS.subList(0, 500);
    Sample sample = new Sample(Double.POSITIVE_INFINITY);
    for (int from = 0; from < rows.size(); from += 50) {
      Tally part = new Tally();
      rows.subList(from, from + 50).forEach(row -> part.addRow(row, false));
      sample.add(0, part);
    }
    double ratio = ratio(rows);
    IntToDoubleFunction powers =
        power ->
            rows.stream()
                .mapToDouble(row -> Math.pow(row.values[0] - ratio * row.values[1], power))
                .sum();
    double meanDivisor = rows.stream().mapToDouble(row -> row.values[1]).average().orElseThrow();
    Summary summary = sample.summarise(new RatioOfSums(), GroupKey.ALL, false);
    assertThat(summary.estimate()).isCloseTo(ratio, withinPercentage(1e-10));
    assertThat(summary.variance())
        .isCloseTo(
            powers.applyAsDouble(2) / 499 / (meanDivisor * meanDivisor), withinPercentage(1e-7));
    assertThat(summary.shape().carriers())
        .isCloseTo(
            Math.pow(powers.applyAsDouble(2), 2) / powers.applyAsDouble(4), withinPercentage(1e-6));
  }

  @Test
  void theEngineGivesItIntervalsThatHold() {
    Tally whole = new Tally();
    ROWS.forEach(row -> whole.addRow(row, false));
    Goal goal =
        new Goal(
            Quantity.MEAN,
            new RatioOfSums(),
            Method.GUARDED,
            new Target(0, 0.003),
            new Quantiles(0.05),
            Population.TABLE,
            Constants.NONE,
            false);
    int trials = 500;
    double truth = ratio(ROWS);
    List<Replay.Trial> runs =
        new Replay(
                goal,
                List.of(TableFacts.NONE),
                List.of(new HeldRows(ROWS, whole, false, 1)),
                Long.MAX_VALUE,
                Integer.MAX_VALUE)
            .run(trials, 1, share -> {});
    Coverage.assertNear(
        runs.stream()
                .filter(run -> run.figures().lower() <= truth && truth <= run.figures().upper())
                .count()
            / (double) trials,
        0.95,
        trials);
  }
}
