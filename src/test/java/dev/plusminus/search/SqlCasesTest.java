package dev.plusminus.search;

import static org.assertj.core.api.Assertions.assertThat;

import dev.plusminus.QueryRequest;
import dev.plusminus.StarSchema;
import dev.plusminus.result.Explanation;
import dev.plusminus.result.Status;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The cases in {@code src/test/resources/sql}, whose README gives their form. */
class SqlCasesTest {
  record Case(String comment, String outcome, String sql) {
    @Override
    public String toString() {
      return comment;
    }
  }

  static List<Case> cases() throws IOException {
    List<Case> cases = new ArrayList<>();
    try (Stream<Path> files = Files.list(Path.of("src/test/resources/sql"))) {
      for (Path file : files.filter(path -> path.toString().endsWith(".sql")).sorted().toList()) {
        Pattern.compile("\\R{2,}")
            .splitAsStream(Files.readString(file))
            .map(text -> text.split("\\R", 3))
            .forEach(
                lines ->
                    cases.add(new Case(lines[0].substring(3), lines[1].substring(3), lines[2])));
      }
    }
    return cases;
  }

  @ParameterizedTest
  @MethodSource("cases")
  void aCaseHasSparksAnswerAndEndsAsItSays(Case given) {
    QueryRequest request = StarSchema.sql(given.sql()).relative(0.1);
    if (given.outcome().startsWith("scanned: ")) {
      Explanation plan = request.explain();
      assertThat(plan.scansOnly()).isTrue();
      assertThat(plan.samplingReason()).contains(given.outcome().substring("scanned: ".length()));
      return;
    }
    assertThat(given.outcome()).isIn("sampled", "exact");
    Dataset<Row> own = StarSchema.session().sql(given.sql());
    Answers answers = new Answers(request, given.sql());
    answers.assertSameInAnyOrder(own.schema(), own.collectAsList(), false);
    assertThat(answers.run().status())
        .as(answers.run().samplingReason())
        .isEqualTo(given.outcome().equals("sampled") ? Status.MET : Status.EXACT);
  }
}
