package dev.plusminus.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.plusminus.result.BadInputException;
import dev.plusminus.result.Estimate;
import dev.plusminus.result.Group;
import dev.plusminus.result.Guarantee;
import dev.plusminus.result.Method;
import dev.plusminus.result.Part;
import dev.plusminus.result.Population;
import dev.plusminus.result.Sampling;
import dev.plusminus.result.Stage;
import dev.plusminus.result.Status;
import dev.plusminus.result.Warning;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.Chars;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;
import net.jqwik.api.constraints.StringLength;
import org.junit.jupiter.api.Test;

/** Whatever our own parsers are given, they end in a result or a clear error. */
class ParsersTest {
  private static final String JOB =
      "{\"defaults\": {\"within\": 1.5, \"option\": {\"a\": \"b\"}}, \"estimates\": [{\"command\":"
          + " \"mean\", \"group-by\": [\"x\"]}]}";

  @Property(seed = "1", tries = 2000)
  void aDamagedJobFileParsesOrIsRefused(
      @ForAll @IntRange(max = 200) int at,
      @ForAll @IntRange(max = 30) int cut,
      @ForAll
          @StringLength(max = 4)
          @Chars({'{', '}', '[', ']', '"', ':', ',', '1', 'e', '\0', 'ÿ'})
          String put) {
    int from = at % JOB.length();
    byte[] damaged =
        (JOB.substring(0, from) + put + JOB.substring(Math.min(JOB.length(), from + cut)))
            .getBytes(StandardCharsets.ISO_8859_1);
    try {
      assertThat(
              new JobFile("job.json", Map.of("mean", Set.of("within", "option", "group-by")))
                  .entries(damaged))
          .isNotEmpty();
    } catch (BadInputException e) {
      assertThat(e).hasMessageContaining("job.json");
    }
  }

  @Property(seed = "1", tries = 300)
  void groupNamesSurviveAJobFile(
      @ForAll @Size(min = 1, max = 3)
          List<@StringLength(max = 5) @Chars({'a', ',', '\\', ' ', '`'}) String> names)
      throws IOException {
    byte[] job =
        new ObjectMapper()
            .writeValueAsBytes(
                Map.of("estimates", List.of(Map.of("command", "mean", "group-by", names))));
    List<String> arguments =
        new JobFile("job.json", Map.of("mean", Set.of("group-by"))).entries(job).get(0).arguments();
    assertThat(
            arguments.stream()
                .flatMap(
                    argument -> Parsing.names(argument.substring("--group-by=".length())).stream()))
        .isEqualTo(names);
  }

  @Property(seed = "1", tries = 300)
  void aResultComesBackFromItsJsonAndAlwaysPrints(
      @ForAll String text, @ForAll long whole, @ForAll long bits, @ForAll Status ended) {
    double any = Double.longBitsToDouble(bits * 0x9e3779b97f4a7c15L);
    double number = Math.abs(any) < 1e300 ? any : 0.1;
    double width = Math.abs(number) / 7;
    Map<String, Object> key =
        new LinkedHashMap<>(
            Map.of(
                "text" + text, text, "whole", whole, "number", 0.1 + whole % 1000, "flag", true));
    key.put("none", null);

    Estimate estimate =
        new Estimate(
            1,
            text,
            text,
            ended,
            number,
            number - width,
            number + width,
            width,
            0.95,
            0.05,
            null,
            0.01,
            Method.K_BATCH,
            Sampling.HEAD,
            text,
            Population.PROCESS,
            whole,
            Guarantee.NORMAL_THEORY,
            1,
            2,
            3,
            4,
            5,
            6,
            7,
            whole,
            8,
            0.5,
            null,
            9L,
            List.of(new Stage(whole, number, null, width, 1)),
            List.of(new Part(1, number, null, null)),
            List.of(new Group(key, ended, null, null, null)),
            Map.of(text, number),
            Map.of(text, text),
            List.of(new Warning(text, text)));
    assertThat(estimate.toJson()).matches("[ -\\x7f]*");
    assertThat(Estimate.fromJson(estimate.toJson())).isEqualTo(estimate);
    assertThat(estimate.toString()).contains("k-batch");
    assertThat(estimate.toHtml()).endsWith("</section>");
  }

  @Test
  void jsonThatIsNoEstimateIsRefused() {
    assertThatThrownBy(() -> Estimate.fromJson("{\"status\": \"failed\"}"))
        .isInstanceOf(BadInputException.class);
    assertThatThrownBy(() -> Estimate.fromJson("{\"schemaVersion\": 2}"))
        .hasMessageContaining("Upgrade");
  }
}
