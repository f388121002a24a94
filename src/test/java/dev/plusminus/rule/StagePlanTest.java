package dev.plusminus.rule;

import static dev.plusminus.rule.Streams.run;
import static dev.plusminus.rule.Streams.stream;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.plusminus.PlusMinus;
import dev.plusminus.Request;
import dev.plusminus.engine.Outcome;
import dev.plusminus.result.BadInputException;
import dev.plusminus.result.Method;
import dev.plusminus.result.Stage;
import dev.plusminus.stats.Interval;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class StagePlanTest {
  private static final Constants SHARE = Constants.NONE.with(Constant.BOUNDS, new Interval(0, 1));
  private static final Request BOUNDED = PlusMinus.mean("x").method(Method.BOUNDED).bounds(0, 1);

  private static Outcome ofCoins(Constants constants) {
    return run(
        Method.BOUNDED,
        new Target(0.02, 0),
        constants,
        stream(1, 1_000_000, random -> random.nextInt(2)));
  }

  /** above(ln(2/(0.01·0.05)) / (2·0.02²)) = 10,368, and fair coins need the last stage. */
  @Test
  void zetaSetsTheSizes() {
    assertThat(ofCoins(SHARE.with(Constant.STAGES, 3).with(Constant.ZETA, 0.01)).stages())
        .extracting(Stage::size)
        .containsExactly(2592L, 5184L, 10_368L);
  }

  /** For a mean of 1, Chen's interval reaches down by 6/(4 + K), where K = 9n/(2·ln(2/δ)). */
  @ParameterizedTest
  @CsvSource({"1, 0.005", "2, 0.0025", "3, 0.00125"})
  void anOpenEndedPlanHalvesZetaAfterItsStages(int stage, double delta) {
    Constants constants =
        SHARE
            .with(Constant.OPEN_ENDED, true)
            .with(Constant.STAGES, 1)
            .with(Constant.ZETA, 0.1)
            .with(Constant.PILOT, 10L);
    Stage found =
        run(Method.BOUNDED, new Target(0.02, 0), constants, stream(1, 10_000, random -> 1))
            .stages()
            .get(stage - 1);

    assertThat(found.halfWidth())
        .isCloseTo(6 / (4 + 9 * found.size() / (2 * Math.log(2 / delta))), within(1e-12));
  }

  @Test
  void aFinitePlanTakesTheSizesThatItIsGiven() {
    Outcome outcome = ofCoins(SHARE.with(Constant.STAGE_SIZES, List.of(10L, 700L, 5985L)));

    assertThat(outcome.stages()).extracting(Stage::size).containsExactly(10L, 700L, 5985L);
    assertThat(outcome.interval().lower()).isCloseTo(outcome.estimate() - 0.02, within(1e-12));
  }

  private static void assertRefused(Request request, String message) {
    assertThatThrownBy(request::check)
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining(message);
  }

  /** above(ln(2·3/0.05) / (2·0.02²)) = 5,985. */
  @Test
  void valuesOutsideTheTheoremsAreRefused() {
    Request finite = BOUNDED.within(0.02);
    finite.stages(4).zeta(0.249).check();
    assertRefused(finite.stages(4).zeta(0.25), "--zeta must be below 1/4");
    assertRefused(finite.stages(4).zeta(0.2).openEnded(), "--zeta must be below 1/5");
    assertRefused(finite.stageSizes(10, 700, 5984), "at least 5985");
    assertRefused(finite.stageSizes(10, 700, 5985).zeta(0.3), "at least 6117");
    assertRefused(finite.stageSizes(10, 9000).stages(2), "Leave out --stages");
    assertRefused(BOUNDED.relative(0.1).stageSizes(10, 9000), "needs a finite plan");
    assertThatThrownBy(() -> finite.stageSizes(10, 10)).hasMessageContaining("rising");
    assertThatThrownBy(() -> finite.zeta(0)).hasMessageContaining("--zeta must be");
  }

  @Test
  void inverseSamplingRefusesWhatItsProofDoesNotCover() {
    Request inverse = BOUNDED.relative(0.1).inverse();
    assertRefused(inverse.within(1), "--relative alone");
    assertRefused(inverse.bounds(-1, 1), "0 or more");
    assertRefused(inverse.pilot(100), "--pilot is not used");
    assertRefused(inverse.zeta(0.34), "below 1/3");
    assertRefused(inverse.method(Method.BERNSTEIN), "--inverse is not used");
  }
}
