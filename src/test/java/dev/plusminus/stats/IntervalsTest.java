package dev.plusminus.stats;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.Arrays;
import java.util.Random;
import org.apache.commons.statistics.distribution.BinomialDistribution;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class IntervalsTest {
  /** The expected values are SciPy's. */
  @Test
  void quantilesAreRightFarIntoTheTail() {
    assertThat(new CriticalValues(0.05).z()).isCloseTo(1.9599639845400545, within(1e-14));
    assertThat(new CriticalValues(1e-17).z()).isCloseTo(8.573944076720883, within(1e-12));
    assertThat(new CriticalValues(0.05).t(29)).isCloseTo(2.045229642132704, within(1e-12));
    assertThat(new CriticalValues(0.01).t(1999.9999999999))
        .isCloseTo(2.5782910195219237, within(1e-5));
    assertThat(new CriticalValues(0.05).t(5000)).isCloseTo(1.9604385517065075, within(1e-12));
    assertThat(new CriticalValues(1e-17).t(2500)).isCloseTo(8.638235520341958, within(1e-9));
  }

  @Test
  void chensIntervalHasItsKnownValue() {
    Interval interval = ChenInterval.of(0.3, 100, 0.05);
    assertThat(interval.lower()).isCloseTo(0.186674718498, within(1e-12));
    assertThat(interval.upper()).isCloseTo(0.432374674893, within(1e-12));
    assertThatThrownBy(() -> ChenInterval.of(1.2, 100, 0.05)).hasMessageContaining("1.2");
  }

  @ParameterizedTest
  @CsvSource({"1, 0.05", "5, 0.2", "30, 0.05", "100, 0.01", "400, 0.05"})
  void bothIntervalsCoverAtEveryProportionByExactBinomialSums(int size, double delta) {
    double leastOfChen = 1;
    for (int step = 1; step < 500; step++) {
      double p = step / 500.0;
      BinomialDistribution successes = BinomialDistribution.of(size, p);
      double chen = 0;
      double bernstein = 0;
      for (int k = 0; k <= size; k++) {
        double mean = (double) k / size;
        chen += holds(ChenInterval.of(mean, size, delta), p) ? successes.probability(k) : 0;
        double variance = mean * (1 - mean) * size / Math.max(1, size - 1);
        bernstein +=
            holds(BernsteinInterval.of(mean, variance, size, delta, true), p)
                ? successes.probability(k)
                : 0;
      }
      assertThat(Math.min(chen, bernstein)).isGreaterThanOrEqualTo(1 - delta);
      leastOfChen = Math.min(leastOfChen, chen);
    }
    assertThat(size == 1 || leastOfChen < 1 - delta / 20)
        .as("the interval is not needlessly wide")
        .isTrue();
  }

  private static boolean holds(Interval interval, double truth) {
    return interval.lower() < truth && truth < interval.upper();
  }

  /** By hand: L = ln 80, so 0.1·√(2L/1000) + 7L/2997. */
  @Test
  void withoutReplacementBernsteinWidensOnlySmallSamples() {
    assertThat(BernsteinInterval.of(0.5, 0.01, 1000, 0.05, false).upper())
        .isCloseTo(0.5 + 0.00936165 + 0.01023496, within(1e-7));
    assertThat(BernsteinInterval.of(0.5, 0, 40, 0.05, false).upper())
        .isGreaterThan(BernsteinInterval.of(0.5, 0, 40, 0.05, true).upper());
  }

  @Test
  void theJackknifeEqualsLeavingOutEachPairInTurn() {
    int n = 25;
    Random random = new Random(1);
    double[][] values = {
      random.doubles(n).map(u -> 100 + u * u).toArray(),
      random.doubles(n).map(u -> 99 + 3 * u).toArray()
    };
    WeightFunction weights = (v1, v2, m1, m2) -> v2 * m2 / (v1 * m1 + v2 * m2);
    double[] estimates = new double[n];
    for (int out = 0; out < n; out++) {
      org.apache.commons.math3.stat.descriptive.DescriptiveStatistics[] rest =
          new org.apache.commons.math3.stat.descriptive.DescriptiveStatistics[2];
      for (int part = 0; part < 2; part++) {
        rest[part] =
            new org.apache.commons.math3.stat.descriptive.DescriptiveStatistics(
                org.apache.commons.lang3.ArrayUtils.remove(values[part], out));
      }
      double weight =
          weights.weight(
              rest[0].getVariance(), rest[1].getVariance(), rest[0].getMean(), rest[1].getMean());
      estimates[out] = weight * rest[0].getMean() + (1 - weight) * rest[1].getMean();
    }
    Sample[] samples = {new Sample(Double.POSITIVE_INFINITY), new Sample(Double.POSITIVE_INFINITY)};
    for (int part = 0; part < 2; part++) {
      samples[part].keepUnits();
      Arrays.stream(values[part]).forEach(samples[part]::addRow);
    }
    double expected =
        (n - 1.0) * (n - 1) * org.apache.commons.math3.stat.StatUtils.variance(estimates);
    assertThat(Jackknife.variance(samples[0], samples[1], weights))
        .isCloseTo(expected, withinPercentage(1e-7));
  }
}
