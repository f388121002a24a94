package dev.plusminus.stats;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.function.BiConsumer;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class MomentsTest {
  private static Summary of(Tally tally, Aggregate statistic) {
    Sample sample = new Sample((double) tally.units());
    sample.add(0, tally);
    return sample.summarise(statistic, GroupKey.ALL, false);
  }

  /** Splits units at random, fills a tally from each part, and merges those in random order. */
  private static Tally splitAndMerge(int units, Random random, BiConsumer<Integer, Tally> add) {
    List<Tally> parts =
        new ArrayList<>(Stream.generate(Tally::new).limit(1 + random.nextInt(40)).toList());
    for (int unit = 0; unit < units; unit++) {
      add.accept(unit, parts.get(random.nextInt(parts.size())));
    }
    while (parts.size() > 1) {
      Collections.shuffle(parts, random);
      Tally last = parts.remove(parts.size() - 1);
      parts.get(0).merge(last);
    }
    return parts.get(0);
  }

  /** NIST's NumAcc sets are a centre, then that centre minus and plus a step, again and again. */
  @ParameterizedTest
  @CsvSource({"10000002, 1, 3", "1.2, 0.1, 1001", "1000000.2, 0.1, 1001", "10000000.2, 0.1, 1001"})
  void theNumAccSetsKeepTheirCertifiedFiguresAtAnySplitAndOrder(
      BigDecimal centre, BigDecimal step, int count) {
    double[] values = new double[count];
    Arrays.setAll(
        values,
        i ->
            centre
                .add(step.multiply(BigDecimal.valueOf(i == 0 ? 0 : i % 2 == 1 ? -1 : 1)))
                .doubleValue());
    for (int seed = 0; seed < 200; seed++) {
      Summary summary =
          of(
              splitAndMerge(
                  count,
                  new Random(seed),
                  (i, tally) -> tally.addRow(new Observation(values[i]), false)),
              Aggregate.MEAN);
      assertThat(summary.estimate())
          .isCloseTo(centre.doubleValue(), within(2 * Math.ulp(centre.doubleValue())));
      // The values themselves are rounded to doubles, by up to half of this.
      assertThat(summary.standardDeviation())
          .isCloseTo(step.doubleValue(), within(Math.ulp(centre.doubleValue()) + 1e-15));
    }
  }

  @Property(seed = "1", tries = 200)
  void blocksGiveTheFiguresOfExactArithmeticUnderAnySplit(
      @ForAll long seed,
      @ForAll @IntRange(min = 5, max = 80) int units,
      @ForAll @IntRange(max = 9) int digits) {
    Random random = new Random(seed);
    double[] means =
        random.doubles(units).map(u -> Math.pow(10, digits) + 1 / (0.01 + u)).toArray();
    long[] counts =
        IntStream.range(0, units)
            .mapToLong(
                i ->
                    i > 2 && random.nextInt(5) == 0
                        ? 0
                        : 1 + random.nextInt(1 << random.nextInt(15)))
            .toArray();
    Tally tally =
        splitAndMerge(
            units,
            random,
            (i, part) -> {
              part.addUnits(1);
              if (counts[i] > 0) {
                part.of(GroupKey.ALL).add(means[i], counts[i]);
              }
            });
    MathContext digits60 = new MathContext(60);
    BigDecimal[] sums =
        IntStream.range(0, units)
            .mapToObj(i -> new BigDecimal(means[i]).multiply(BigDecimal.valueOf(counts[i])))
            .toArray(BigDecimal[]::new);
    BigDecimal total = Arrays.stream(sums).reduce(BigDecimal.ZERO, BigDecimal::add);
    BigDecimal ratio = total.divide(BigDecimal.valueOf(Arrays.stream(counts).sum()), digits60);
    double[] residuals =
        IntStream.range(0, units)
            .mapToDouble(
                i -> sums[i].subtract(ratio.multiply(BigDecimal.valueOf(counts[i]))).doubleValue())
            .toArray();
    IntToDoubleFunction powerSum =
        power -> Arrays.stream(residuals).map(e -> Math.pow(e, power)).sum();
    double meanRows = Arrays.stream(counts).average().orElseThrow();

    Summary mean = of(tally, Aggregate.MEAN);
    assertThat(mean.estimate()).isCloseTo(ratio.doubleValue(), withinPercentage(1e-11));
    // The residuals are about a ratio that is itself rounded, to 1e-7 at nine digits.
    assertThat(mean.variance())
        .isCloseTo(
            powerSum.applyAsDouble(2) / (units - 1) / (meanRows * meanRows),
            withinPercentage(0.01));
    assertThat(mean.shape().skewness())
        .isCloseTo(
            Math.sqrt(units) * powerSum.applyAsDouble(3) / Math.pow(powerSum.applyAsDouble(2), 1.5),
            within(1e-3));
    assertThat(mean.shape().carriers())
        .isCloseTo(
            Math.pow(powerSum.applyAsDouble(2), 2) / powerSum.applyAsDouble(4),
            withinPercentage(0.1));
    assertThat(of(tally, Aggregate.SUM).estimate())
        .isCloseTo(total.doubleValue(), withinPercentage(1e-10));
    double countVariance =
        Arrays.stream(counts).mapToDouble(m -> (m - meanRows) * (m - meanRows)).sum() / (units - 1);
    assertThat(of(tally, Aggregate.COUNT).variance())
        .isCloseTo(countVariance * units * units, withinPercentage(1e-8));
  }

  @Test
  void aBatchOfValuesAddsAsItsValuesDo() {
    Moments moments = new Moments();
    moments.addAll(new double[] {1e9 + 1, 1e9 + 2, 1e9 + 6, -1}, 3);
    assertThat(moments.mean()).isEqualTo(1e9 + 3);
    assertThat(moments.of(Aggregate.Residual.about(1e9 + 3, 1), 0))
        .isEqualTo(new Moments.Central(0, 14, 18, 98));
  }

  /** By hand: M = 100, R = 4.4, and V = 0.4²·0.9·(20/3)/4 + 0.6²·0.9·(1.2)/6. */
  @Test
  void strataAreWeightedByTheirSizes() {
    Sample sample =
        new Sample(
            List.of(new StratumSample(40, Double.NaN, -1), new StratumSample(60, Double.NaN, -1)));
    double[][] values = {{2, 4, 6, 8}, {3, 5, 3, 5, 3, 5}};
    for (int h = 0; h < 2; h++) {
      Tally tally = new Tally();
      Arrays.stream(values[h]).forEach(value -> tally.addRow(new Observation(value), false));
      sample.add(h, tally);
    }
    Summary summary = sample.summarise(Aggregate.MEAN, GroupKey.ALL, true);
    assertThat(summary.estimate()).isCloseTo(4.4, within(1e-14));
    assertThat(summary.varianceOfMean()).isCloseTo(0.24 + 0.0648, within(1e-14));
    assertThat(summary.shape().degreesOfFreedom())
        .isCloseTo(0.3048 * 0.3048 / (0.24 * 0.24 / 3 + 0.0648 * 0.0648 / 5), within(1e-12));
  }
}
