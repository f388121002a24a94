package dev.plusminus.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.plusminus.TestSpark;
import dev.plusminus.source.RecentCache;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Runs the commands that the README and the docs show with their output. */
class ManualTest {
  private static final Pattern EXAMPLE =
      Pattern.compile("```console\n\\$ jobs/plusminus ((?:.*\\\\\n)*.*)\n((?s:.*?))```");
  private static final Pattern WORD = Pattern.compile("\"([^\"]*)\"|([^\\s\\\\]+)");
  private static final Pattern LINK = Pattern.compile("]\\((?!http)([^)#]*)(?:#([^)]*))?\\)");

  static List<Path> pages() throws IOException {
    try (Stream<Path> docs = Files.list(Path.of("docs"))) {
      return Stream.concat(
              Stream.of(Path.of("README.md")),
              docs.filter(file -> file.toString().endsWith(".md")).sorted())
          .toList();
    }
  }

  static List<Arguments> examples() throws IOException {
    List<Arguments> examples = new ArrayList<>();
    for (Path page : pages()) {
      String text = Files.readString(page);
      List<Arguments> own =
          EXAMPLE
              .matcher(text)
              .results()
              .map(found -> Arguments.of(page, found.group(1), found.group(2)))
              .toList();
      assertThat(own).as(page.toString()).hasSize(text.split("```console", -1).length - 1);
      examples.addAll(own);
    }
    return examples;
  }

  private static String withoutTimes(String output) {
    return output.replaceAll("[\\d.]+ s\\b|(?<=\"seconds\":)[\\d.E-]+", "TIME");
  }

  @ParameterizedTest(name = "{0}: {1}")
  @MethodSource("examples")
  void aCommandPrintsWhatItsPageShows(Path page, String command, String shown) {
    org.junit.jupiter.api.Assumptions.assumeTrue(
        TestSpark.session().version().startsWith("4.3"), "The launcher runs Spark 4.3.");
    List<String> words =
        WORD.matcher(command)
            .results()
            .map(word -> word.group(1) != null ? word.group(1) : word.group(2))
            .toList();
    RecentCache.emptyAll();
    Cli run = Cli.run(words.get(0), words.subList(1, words.size()).toArray());
    String warnings = run.err().replaceAll("(?m)^stage .*\\R", "");

    assertThat(withoutTimes(warnings + run.out()))
        .as(page.toString())
        .isEqualToNormalizingNewlines(withoutTimes(shown));
  }

  @ParameterizedTest
  @MethodSource("pages")
  void everyLinkLeadsToAFileAndItsHeading(Path page) throws IOException {
    for (java.util.regex.MatchResult link :
        LINK.matcher(Files.readString(page)).results().toList()) {
      Path target = link.group(1).isEmpty() ? page : page.resolveSibling(link.group(1));
      assertThat(target).exists();
      if (link.group(2) != null) {
        assertThat(
                Files.readAllLines(target).stream()
                    .filter(line -> line.startsWith("#"))
                    .map(
                        line ->
                            line.toLowerCase(Locale.ROOT)
                                .replaceAll("[^\\w -]", "")
                                .strip()
                                .replace(' ', '-')))
            .as(link.group())
            .contains(link.group(2));
      }
    }
  }
}
