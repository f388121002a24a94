package dev.plusminus;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.plusminus.result.Estimate;
import dev.plusminus.result.Result;
import dev.plusminus.result.Warning;
import java.util.List;

/** Judges a coverage by the binomial error of its number of trials, at three standard errors. */
public final class Coverage {
  private Coverage() {}

  public static double tolerance(double level, int trials) {
    return 3 * Math.sqrt(level * (1 - level) / trials);
  }

  public static void assertAtLeast(double coverage, double level, int trials) {
    assertThat(coverage).isGreaterThanOrEqualTo(level - tolerance(level, trials));
  }

  public static void assertNear(double coverage, double level, int trials) {
    assertThat(coverage).isCloseTo(level, within(tolerance(level, trials)));
  }

  public static void assertBelow(double coverage, double level, int trials) {
    assertThat(coverage).isLessThan(level - tolerance(level, trials));
  }

  public static boolean covers(Estimate estimate, double truth) {
    return estimate.lower() <= truth && truth <= estimate.upper();
  }

  public static List<String> codes(Result result) {
    return result.warnings().stream().map(Warning::code).toList();
  }
}
