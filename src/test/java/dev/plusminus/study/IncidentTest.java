package dev.plusminus.study;

import static org.assertj.core.api.Assertions.assertThat;

import dev.plusminus.Coverage;
import dev.plusminus.Slow;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Incidents that no statistic shows, in pages of 20,000 rows. */
@Slow
class IncidentTest {
  private static final int TABLES = 8;
  private static final int EACH = 50;

  @ParameterizedTest
  @CsvSource({"0.005, 1, 15", "0.02, 1, 2", "0.003, 1, 100", "0.015, 5, 15", "0.1, 1, 0"})
  void theIntervalHoldsWithoutAScanOrABias(double share, int pieces, double strength) {
    Incident.Tried tried =
        new Incident(share, pieces, strength).run(50_000, 0.005, Optional.empty(), TABLES, EACH, 1);
    Coverage.assertAtLeast(tried.coverage(), 0.95, tried.met());
    assertThat(tried.read()).isLessThan(0.25);
    assertThat(tried.queries()).isLessThanOrEqualTo(5);
    double bias = tried.errors().stream().mapToDouble(error -> error).average().orElseThrow();
    double squares = tried.errors().stream().mapToDouble(error -> error * error).sum();
    assertThat(Math.abs(bias)).isLessThanOrEqualTo(4 * Math.sqrt(squares) / tried.trials());
  }

  @Test
  void aShorterRunIsMissedUnlessTheUserPaysForIt() {
    Incident brief = new Incident(0.0004, 1, 100);
    Incident.Tried missed = brief.run(50_000, 0.005, Optional.empty(), TABLES, EACH, 1);
    Coverage.assertBelow(missed.coverage(), 0.95, missed.met());
    Incident.Tried paid = brief.run(50_000, 0.005, Optional.of(0.0004), 4, EACH, 1);
    Coverage.assertAtLeast(paid.coverage(), 0.95, paid.met());
  }
}
