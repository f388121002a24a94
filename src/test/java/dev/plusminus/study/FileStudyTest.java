package dev.plusminus.study;

import static org.assertj.core.api.Assertions.assertThat;

import dev.plusminus.Coverage;
import dev.plusminus.TestSpark;
import dev.plusminus.result.Audit;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The study's requests, on a smaller table of as many pages. */
class FileStudyTest {
  private static final int TRIALS = 200;
  private static FileStudy study;

  @BeforeAll
  static void write(@TempDir Path folder) {
    study = new FileStudy(TestSpark.session(), folder, 5_000_000, 1000, 1);
  }

  static Set<String> requests() {
    return FileStudy.requests().keySet();
  }

  @ParameterizedTest
  @MethodSource("requests")
  void theIntervalHoldsThroughAnIncident(String name) {
    Audit audit = study.audit(FileStudy.requests().get(name), TRIALS, 1);
    Coverage.assertAtLeast(audit.coverage(), 0.95, TRIALS);
    assertThat(Coverage.codes(audit)).doesNotContain("missing-groups");
  }

  static Stream<String> queries() {
    // One each of plain aggregates, a variance, quantiles and a join.
    List<String> all = List.copyOf(QueryStudy.queries().keySet());
    return Stream.of(0, 3, 5, 7).map(all::get);
  }

  @ParameterizedTest
  @MethodSource("queries")
  void allTheCellsOfAQueryHoldTogether(String query) {
    int trials = 60;
    Audit audit = QueryStudy.request(study, query, 1).audit(trials);
    Coverage.assertAtLeast(audit.coverage(), 0.95, trials);
    assertThat(audit.statuses()).containsKey("met");
  }
}
