package dev.plusminus.rule;

import static dev.plusminus.rule.Streams.run;
import static dev.plusminus.rule.Streams.stream;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.plusminus.Coverage;
import dev.plusminus.PlusMinus;
import dev.plusminus.Request;
import dev.plusminus.engine.Budget;
import dev.plusminus.engine.Engine;
import dev.plusminus.engine.Outcome;
import dev.plusminus.engine.Sampler;
import dev.plusminus.result.BadInputException;
import dev.plusminus.result.Guarantee;
import dev.plusminus.result.Method;
import dev.plusminus.result.Population;
import dev.plusminus.result.Stage;
import dev.plusminus.result.Status;
import dev.plusminus.result.Table;
import dev.plusminus.result.Warning;
import dev.plusminus.simulation.Distribution;
import dev.plusminus.simulation.Model;
import dev.plusminus.stats.CriticalValues;
import dev.plusminus.stats.Interval;
import dev.plusminus.stats.Variance;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.ToDoubleFunction;
import java.util.function.ToLongFunction;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** The rules on streams and on tables in memory. */
class RulesTest {
  private static final int TRIALS = 3000;
  private static final Model NORMAL = new Model(Distribution.NORMAL, 10, 1);

  private static double figure(Table table, String column) {
    return ((Table.Figure) table.rows().get(0).get(column)).value();
  }

  private static Table simulate(Request request, Model... streams) {
    return request.seed(1).simulate(TRIALS, share -> {}, streams);
  }

  /** The ideal size is (1.96/0.04)² = 2,401. */
  @ParameterizedTest
  @EnumSource(
      names = {
        "GUARDED",
        "TWO_STAGE",
        "K_BATCH",
        "STEIN",
        "THREE_STAGE",
        "SEQUENTIAL",
        "CHOW_ROBBINS"
      })
  void onNormalDataEachRuleCoversAtAboutTheIdealSize(Method method) {
    Table table = simulate(PlusMinus.mean("x").within(0.04).method(method).pilot(200), NORMAL);
    Coverage.assertNear(figure(table, "coverage"), 0.95, TRIALS);
    assertThat(figure(table, "size")).isBetween(0.98 * 2401, 1.06 * 2401);
  }

  @Test
  void steinsRuleCoversEvenFromATinyPilotWhereTheNormalQuantileFails() {
    Request tiny = PlusMinus.mean("x").within(0.2).pilot(4);
    Coverage.assertNear(
        figure(simulate(tiny.method(Method.STEIN), NORMAL), "coverage"), 0.95, TRIALS);
    Coverage.assertBelow(
        figure(simulate(tiny.method(Method.TWO_STAGE).priorSd(0.01), NORMAL), "coverage"),
        0.95,
        TRIALS);
  }

  @Test
  void minimumRiskStopsAtTheStandardDeviationOverTheRootOfTheCost() {
    Table table =
        simulate(
            PlusMinus.mean("x").method(Method.MIN_RISK).rowCost(1e-4),
            new Model(Distribution.NORMAL, 0, 3));
    assertThat(figure(table, "size")).isCloseTo(300, withinPercentage(1.5));
    Coverage.assertNear(figure(table, "coverage"), 0.95, TRIALS);
  }

  /** The relative target is 0.1/1.01, and the absolute one is met first only when it is wider. */
  @ParameterizedTest
  @CsvSource({"0.01, 392", "0.2, 96"})
  void aMixedTargetIsMetByEitherOfItsParts(double within, double ideal) {
    Table table =
        simulate(
            PlusMinus.mean("x").relative(0.01).within(within).method(Method.SEQUENTIAL), NORMAL);
    assertThat(figure(table, "size")).isCloseTo(ideal + 2.4, withinPercentage(1.5));
  }

  /** With variances 1 and 4, v is 0.8 a pair, so the ideal is 2 × 1,229. */
  @ParameterizedTest
  @CsvSource({"GUARDED, SAMPLE", "TWO_STAGE, SAMPLE", "TWO_STAGE, JACKKNIFE", "K_BATCH, SAMPLE"})
  void aCommonMeanCoversAtAboutTheIdealSize(Method method, Variance variance) {
    Table table =
        simulate(
            PlusMinus.commonMean("x").within(0.05).method(method).variance(variance).pilot(300),
            NORMAL,
            new Model(Distribution.NORMAL, 10, 2));
    Coverage.assertNear(figure(table, "coverage"), 0.95, TRIALS);
    assertThat(figure(table, "size")).isBetween(0.98 * 2458, 1.06 * 2458);
  }

  /** T = 1 + 2·2, so n₁ = 384.1·5 and n₂ = 384.1·5·2/2. */
  @ParameterizedTest
  @EnumSource(names = {"GUARDED", "TWO_STAGE"})
  void aDifferenceCoversAtTheCheapestSizes(Method method) {
    Table table =
        simulate(
            PlusMinus.difference("x").within(0.1).costs(1, 4).method(method).pilot(300),
            NORMAL,
            new Model(Distribution.NORMAL, 7, 2));
    Coverage.assertNear(figure(table, "coverage"), 0.95, TRIALS);
    assertThat(figure(table, "size")).isBetween(0.98 * 3841, 1.06 * 3841);
  }

  @Test
  void aBudgetThatCannotPayForThePilotIsRefusedWithTheLeastThatCan() {
    assertThatThrownBy(
            () ->
                PlusMinus.difference("x")
                    .method(Method.TWO_STAGE)
                    .costs(1, 3)
                    .costBudget(100)
                    .check())
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("The least that can is 120");
  }

  @ParameterizedTest
  @CsvSource({
    "BOUNDED, 0.001, 0.002, 0", "BERNSTEIN, 0.001, 0.002, 0", "BOUNDED, 0.001, 0, 0.7",
        "BERNSTEIN, 0.001, 0, 0.7",
    "BOUNDED, 0.5, 0.03, 0", "BERNSTEIN, 0.5, 0.03, 0", "BOUNDED, 0.3, 0.01, 0.1",
        "BERNSTEIN, 0.3, 0, 0.1"
  })
  void boundedPlansHoldOnRareEventsAndTwoPointDistributions(
      Method method, double p, double within, double relative) {
    int trials = 300;
    Constants bounds = Constants.NONE.with(Constant.BOUNDS, new Interval(0, 1));
    long good =
        LongStream.range(0, trials)
            .parallel()
            .mapToObj(
                seed ->
                    run(
                        method,
                        new Target(within, relative),
                        bounds,
                        stream(seed, Long.MAX_VALUE, random -> random.nextDouble() < p ? 1 : 0)))
            .filter(
                outcome ->
                    outcome.status() == Status.MET
                        && outcome.guarantee() == Guarantee.FINITE_SAMPLE)
            .filter(outcome -> outcome.interval().lower() <= p && p <= outcome.interval().upper())
            .filter(outcome -> Math.abs(outcome.estimate() - p) < Math.max(within, relative * p))
            .count();
    Coverage.assertAtLeast((double) good / trials, 0.95, trials);
  }

  @Test
  void bernsteinIsFarShorterWhenTheSpreadIsSmallBesideTheRange() {
    Constants bounds = Constants.NONE.with(Constant.BOUNDS, new Interval(0, 100));
    ToLongFunction<Method> size =
        method ->
            run(
                    method,
                    new Target(0.3, 0),
                    bounds,
                    stream(1, Long.MAX_VALUE, random -> 50 + random.nextDouble()))
                .sampleSize();
    // above(100² / (2·0.3²) · ln 280), and a 32nd of that.
    assertThat(size.applyAsLong(Method.BOUNDED)).isEqualTo(313_044);
    assertThat(size.applyAsLong(Method.BERNSTEIN)).isEqualTo(9783);
  }

  @Test
  void boundsThatExcludeZeroSizeAFinitePlanForARelativeTarget() {
    Constants constants =
        Constants.NONE.with(Constant.BOUNDS, new Interval(1, 2)).with(Constant.STAGES, 1);
    // d = 0.05/1.05, and above(ln 40 / (2d²)) = 814.
    assertThat(
            run(
                    Method.BOUNDED,
                    new Target(0, 0.05),
                    constants,
                    stream(1, 10_000, random -> 1 + random.nextDouble()))
                .sampleSize())
        .isEqualTo(814);
    Constants open = constants.with(Constant.OPEN_ENDED, true).with(Constant.PILOT, 10L);
    assertThat(
            run(
                    Method.BOUNDED,
                    new Target(0, 0.05),
                    open,
                    stream(1, 10_000, random -> 1 + random.nextDouble()))
                .stages())
        .extracting(Stage::size)
        .startsWith(10L, 20L, 40L);
  }

  @Test
  void aSizeBeyondAnIntegerEndsAtTheBudgetWithTheIntervalThatTheDataSupports() {
    Outcome outcome =
        run(
            Method.TWO_STAGE,
            new Target(1e-12, 0),
            Constants.NONE,
            stream(1, 10_000, SplittableRandom::nextGaussian));
    assertThat(outcome.status()).isEqualTo(Status.BUDGET_EXHAUSTED);
    assertThat(outcome.halfWidth()).isCloseTo(0.0196, withinPercentage(3));
  }

  @Test
  void belowItsFloorGuardedGivesNoInterval() {
    Outcome outcome =
        run(
            Method.GUARDED,
            new Target(1e-4, 0),
            Constants.NONE,
            stream(1, 2000, random -> random.nextDouble() < 0.002 ? 1 : 0));
    assertThat(outcome.interval()).isNull();
    assertThat(outcome.warnings())
        .extracting(Warning::code)
        .contains("budget-exhausted", "no-interval");
  }

  @Test
  void aRelativeTargetNearZeroSuggestsAnAbsoluteOne() {
    Outcome outcome =
        run(
            Method.GUARDED,
            new Target(0, 0.01),
            Constants.NONE,
            stream(1, 20_000, SplittableRandom::nextGaussian));
    assertThat(outcome.warnings())
        .anyMatch(
            warning ->
                warning.code().equals("near-zero") && warning.message().contains("--within"));
  }

  @ParameterizedTest
  @CsvSource({"skewed-sample", "few-units"})
  void skewedSamplesAreWarnedOfAndNormalOnesAreNot(String code) {
    ToLongFunction<ToDoubleFunction<SplittableRandom>> warned =
        draw ->
            LongStream.range(0, 200)
                .mapToObj(
                    seed ->
                        run(
                            Method.TWO_STAGE,
                            new Target(50, 0),
                            Constants.NONE.with(Constant.PILOT, 200L),
                            stream(seed, 1_000_000, draw)))
                .filter(
                    outcome ->
                        outcome.warnings().stream()
                            .anyMatch(warning -> warning.code().equals(code)))
                .count();
    assertThat(warned.applyAsLong(random -> Math.exp(2 * random.nextGaussian())))
        .isGreaterThan(190);
    assertThat(warned.applyAsLong(SplittableRandom::nextGaussian)).isZero();
  }

  @Test
  void aConstantThatTheMethodDoesNotUseIsRefused() {
    assertThatThrownBy(() -> PlusMinus.mean("x").within(1).fractions(0.5).check())
        .hasMessageContaining("--fractions is not used");
    assertThatThrownBy(() -> PlusMinus.mean("x").fractions(0.8, 0.5))
        .hasMessageContaining("rising");
  }

  /** SciPy gives t = 2.776445 for 4 degrees of freedom. With z the sizes are 20 and 53. */
  @ParameterizedTest
  @CsvSource({"1, 28", "0.5, 85"})
  void forNormalDataTheFirstStageTakesStudentsQuantile(double exponent, long size) {
    Constants constants =
        Constants.NONE
            .with(Constant.NORMAL, true)
            .with(Constant.PILOT, 5L)
            .with(Constant.PRIOR_SD, 1.0)
            .with(Constant.EXPONENT, exponent);
    Outcome outcome =
        run(
            Method.TWO_STAGE,
            new Target(0.1, 0),
            constants,
            stream(1, 10_000, SplittableRandom::nextGaussian));

    assertThat(outcome.stages().get(0).size()).isEqualTo(size);
    assertThat(outcome.guarantee()).isEqualTo(Guarantee.NORMAL_THEORY);
  }

  @Test
  void withStudentsQuantilesTwoStagesCoverFromASmallFirstStage() {
    Request small = PlusMinus.mean("x").within(0.2).pilot(4).method(Method.TWO_STAGE).priorSd(0.4);

    Coverage.assertNear(figure(simulate(small.normal(), NORMAL), "coverage"), 0.95, TRIALS);
    Coverage.assertBelow(figure(simulate(small, NORMAL), "coverage"), 0.95, TRIALS);
  }

  /** The ideal size is (1.96/0.04)² = 2,401, and the first fraction of it 1,200. */
  @ParameterizedTest
  @CsvSource({
    "K_BATCH, 1000, false",
    "K_BATCH, 1400, true",
    "K_BATCH, 5000, true",
    "SEQUENTIAL, 1400, false"
  })
  void aPilotPastTheFirstFractionOfTheIdealSizeIsWarnedOf(
      Method method, long pilot, boolean warned) {
    for (long seed = 0; seed < 20; seed++) {
      Outcome outcome =
          run(
              method,
              new Target(0.04, 0),
              Constants.NONE.with(Constant.PILOT, pilot),
              stream(seed, 10_000, SplittableRandom::nextGaussian));
      assertThat(
              outcome.warnings().stream().anyMatch(warning -> warning.code().equals("large-pilot")))
          .isEqualTo(warned);
    }
  }

  /** With σ = 1 and 3, equal samples cost (a₁ + a₂)·10, and the best ones (√a₁ + 3·√a₂)². */
  @ParameterizedTest
  @CsvSource({"1, 1, 0.2", "9, 1, 0.64", "1, 9, 0"})
  void aDifferenceSaysWhatItsAllocationSaved(double first, double second, double saving) {
    Goal goal =
        new Goal(
            Quantity.DIFFERENCE,
            Method.TWO_STAGE,
            new Target(0.02, 0),
            new CriticalValues(0.05),
            Population.PROCESS,
            Constants.NONE.with(Constant.COSTS, List.of(first, second)).with(Constant.PILOT, 2000L),
            false);
    List<Sampler> streams =
        List.of(
            stream(1, 1_000_000, SplittableRandom::nextGaussian),
            stream(2, 1_000_000, random -> 3 * random.nextGaussian()));

    assertThat(
            Engine.run(goal, streams, new Budget(Integer.MAX_VALUE, null), stage -> {})
                .allocationSaving())
        .isCloseTo(saving, within(0.01));
  }
}
