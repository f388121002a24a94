package dev.plusminus.stats;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class QuantileSketchTest {
  private static QuantileSketch of(long seed, DoubleStream values) {
    SketchBuilder builder = new SketchBuilder(seed);
    values.forEach(builder::add);
    return builder.build();
  }

  @Test
  void fewDistinctValuesAreKeptAsTheyAre() {
    QuantileSketch sketch =
        of(1, IntStream.range(0, 200_000).mapToDouble(i -> i % 5 == 0 ? -0.0 : i % 5));
    assertThat(sketch.noise()).isZero();
    assertThat(DoubleStream.of(-1, 0, 2.5, 4).mapToLong(sketch::countUpTo))
        .containsExactly(0L, 40_000L, 120_000L, 200_000L);
  }

  @ParameterizedTest
  @ValueSource(ints = {70, 35_000, 69_930})
  void aCountIsUnbiasedAndWithinItsStatedNoise(int rank) {
    int trials = 200;
    List<QuantileSketch> sketches =
        LongStream.range(0, trials)
            .mapToObj(seed -> of(seed, IntStream.rangeClosed(1, 70_000).asDoubleStream()))
            .toList();
    double[] errors =
        sketches.stream().mapToDouble(sketch -> (double) (sketch.countUpTo(rank) - rank)).toArray();
    double variance = Arrays.stream(errors).map(error -> error * error).average().orElseThrow();
    assertThat(Arrays.stream(errors).average().orElseThrow())
        .isCloseTo(0, within(3 * Math.sqrt(variance / trials)));
    assertThat(variance)
        .isLessThan(
            sketches.stream().mapToDouble(sketch -> sketch.noiseAt(rank)).average().orElseThrow());
    assertThat(sketches)
        .allMatch(sketch -> sketch.values().length <= 128 && sketch.count() == 70_000);
  }
}
