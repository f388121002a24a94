package dev.plusminus.rule;

import static dev.plusminus.rule.Streams.run;
import static dev.plusminus.rule.Streams.stream;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.plusminus.Coverage;
import dev.plusminus.engine.Outcome;
import dev.plusminus.result.Guarantee;
import dev.plusminus.result.Method;
import dev.plusminus.result.Status;
import dev.plusminus.stats.Interval;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class InverseSamplingTest {
  private static final Constants INVERSE =
      Constants.NONE.with(Constant.BOUNDS, new Interval(0, 1)).with(Constant.INVERSE, true);

  /** Sums over every sequence of ones and zeros. */
  private static final class ExactSums {
    double missed;
    double offTarget;
    double neverStopped;
    double size;
    double squaredSize;

    /** For draws without replacement from so many rows. */
    ExactSums(double p, double rows, double epsilon) {
      Target target = new Target(0, epsilon);
      InverseSampling rule = new InverseSampling(Streams.goal(Method.BOUNDED, target, INVERSE));
      int last = Math.toIntExact(Collections.max(rule.thresholds()));
      // The chance of running on with each number of ones.
      double[] running = new double[last + 1];
      running[0] = 1;
      for (long n = 1; Arrays.stream(running, 0, last).sum() > 1e-12; n++) {
        for (int ones = last; ones > 0; ones--) {
          double step =
              running[ones - 1] * Math.min(1, (p - (ones - 1) / rows) / (1 - (n - 1) / rows));
          running[ones - 1] -= step;
          double estimate = (double) ones / n;
          Interval interval = rule.thresholds().contains((long) ones) ? rule.atEnd(ones, n) : null;
          if (interval != null && target.isProvenBy(estimate, interval)) {
            missed += interval.lower() <= p && p <= interval.upper() ? 0 : step;
            offTarget += Math.abs(estimate - p) < epsilon * p ? 0 : step;
            size += step * n;
            squaredSize += step * n * n;
          } else {
            running[ones] += step;
          }
        }
      }
      neverStopped = running[last];
    }
  }

  @ParameterizedTest
  @CsvSource({
    "0.001, 0.5",
    "0.01, 0.2",
    "0.1, 0.1",
    "0.3, 0.3",
    "0.5, 0.1",
    "0.9, 0.05",
    "0.999, 0.1",
    "0.05, 0.9"
  })
  void exactSumsShowThatItStopsAndHolds(double p, double epsilon) {
    for (double rows : new double[] {Double.POSITIVE_INFINITY, 200_000}) {
      ExactSums sums = new ExactSums(p, rows, epsilon);
      assertThat(sums.neverStopped).isZero();
      assertThat(sums.missed).isLessThan(0.05);
      assertThat(sums.offTarget).isLessThanOrEqualTo(sums.missed);
    }
  }

  @ParameterizedTest
  @CsvSource({"0.005, 0.5", "0.55, 0.1"})
  void theRuleTakesTheSizeThatTheExactSumsGive(double p, double epsilon) {
    int trials = 200;
    ExactSums sums = new ExactSums(p, Double.POSITIVE_INFINITY, epsilon);
    List<Outcome> outcomes =
        LongStream.range(0, trials)
            .parallel()
            .mapToObj(
                seed ->
                    run(
                        Method.BOUNDED,
                        new Target(0, epsilon),
                        INVERSE,
                        stream(seed, Long.MAX_VALUE, random -> random.nextDouble() < p ? 1 : 0)))
            .toList();

    assertThat(outcomes)
        .allMatch(
            outcome ->
                outcome.status() == Status.MET && outcome.guarantee() == Guarantee.FINITE_SAMPLE);
    assertThat(outcomes.stream().mapToLong(Outcome::sampleSize).average().orElseThrow())
        .isCloseTo(
            sums.size, within(4 * Math.sqrt((sums.squaredSize - sums.size * sums.size) / trials)));
  }

  /** The mean of 50·U⁴ is 10. */
  @Test
  void itHoldsForValuesBetweenTheBounds() {
    int trials = 300;
    Constants scaled = INVERSE.with(Constant.BOUNDS, new Interval(0, 50));
    long good =
        LongStream.range(0, trials)
            .mapToObj(
                seed ->
                    run(
                        Method.BOUNDED,
                        new Target(0, 0.2),
                        scaled,
                        stream(
                            seed, Long.MAX_VALUE, random -> 50 * Math.pow(random.nextDouble(), 4))))
            .filter(
                outcome ->
                    outcome.interval().lower() < 10
                        && 10 < outcome.interval().upper()
                        && Math.abs(outcome.estimate() - 10) < 2)
            .count();

    Coverage.assertAtLeast((double) good / trials, 0.95, trials);
  }

  /**
   * Clopper and Pearson's limit for no event in n rows is about 3/n, and nothing valid is lower.
   */
  @Test
  void aRunThatSawNoEventStillBoundsItsRate() {
    Outcome outcome =
        run(Method.BOUNDED, new Target(0, 0.5), INVERSE, stream(1, 100_000, random -> 0));

    assertThat(outcome.status()).isEqualTo(Status.BUDGET_EXHAUSTED);
    assertThat(outcome.interval().lower()).isZero();
    assertThat(outcome.interval().upper()).isBetween(3e-5, 1e-3);
  }
}
