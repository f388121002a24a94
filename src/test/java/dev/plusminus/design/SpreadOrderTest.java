package dev.plusminus.design;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.plusminus.stats.Seeds;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SpreadOrderTest {
  @ParameterizedTest
  @ValueSource(ints = {1, 2, 7, 64, 1000})
  void everyPositionComesOnce(int size) {
    assertThat(
            LongStream.range(0, size)
                .map(turn -> SpreadOrder.position(5, size, turn))
                .sorted()
                .toArray())
        .isEqualTo(LongStream.range(0, size).toArray());
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 3, 8})
  void everyPositionIsEquallyLikelyAmongTheFirstDraws(int draws) {
    int size = 13;
    int trials = 40_000;
    int[] hits = new int[size];
    for (int trial = 0; trial < trials; trial++) {
      for (int turn = 0; turn < draws; turn++) {
        hits[(int) SpreadOrder.position(Seeds.derive(1, trial), size, turn)]++;
      }
    }
    double share = (double) draws / size;
    for (int count : hits) {
      assertThat((double) count / trials)
          .isCloseTo(share, within(4 * Math.sqrt(share * (1 - share) / trials)));
    }
  }

  @Test
  void sixteenDrawsFallInSixteenEqualParts() {
    for (long stream = 0; stream < 100; stream++) {
      long seed = stream;
      assertThat(
              LongStream.range(0, 16)
                  .map(turn -> SpreadOrder.position(seed, 1600, turn) / 100)
                  .distinct()
                  .count())
          .isEqualTo(16);
    }
  }
}
