package dev.plusminus.study;

import static org.assertj.core.api.Assertions.assertThat;

import dev.plusminus.Slow;
import dev.plusminus.TestSpark;
import java.nio.file.Path;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The study's hard cells, on a smaller table. */
class CellStudyTest {
  private static final Predicate<String> QUICK =
      Pattern.compile("^Mean by day|flag by day|year|dear|negative").asPredicate();

  private static CellStudy study;

  @BeforeAll
  static void write(@TempDir Path folder) {
    study = new CellStudy(TestSpark.session(), folder, 5_000_000, 1000, 1);
  }

  private static void assertHolds(String name) {
    Verdict verdict = new Verdict(study.request(CellStudy.asks().get(name), 1).audit(100));
    assertThat(verdict.fallsShort()).as(verdict.row(name)).isFalse();
    // Only a scan finds the dear rows, and the mixed table is small beside its outage.
    if (!name.contains("dear") && !name.contains("tiny")) {
      assertThat(verdict.audit().sampleSize().median()).as(verdict.row(name)).isLessThan(2500);
    }
  }

  static Stream<String> quick() {
    return CellStudy.asks().keySet().stream().filter(QUICK);
  }

  static Stream<String> others() {
    return CellStudy.asks().keySet().stream().filter(QUICK.negate());
  }

  @ParameterizedTest
  @MethodSource("quick")
  void theHardCellHolds(String name) {
    assertHolds(name);
  }

  @Slow
  @ParameterizedTest
  @MethodSource("others")
  void soDoTheOthers(String name) {
    assertHolds(name);
  }
}
