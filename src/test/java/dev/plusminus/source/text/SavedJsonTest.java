package dev.plusminus.source.text;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.plusminus.Coverage;
import dev.plusminus.cli.Cli;
import dev.plusminus.result.Estimate;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** JSON as people save it. */
class SavedJsonTest extends SavedFiles {

  @Test
  void jsonInWindows1252IsReadWithAWarning() throws IOException {
    String record = "{\"name\": \"Zoë\", \"x\": 1}";
    assertThat(Coverage.codes(run("in.json", record.getBytes("windows-1252")).estimate()))
        .contains("guessed-encoding");
    byte[] array = ("[\n" + record + "\n]").getBytes("windows-1252");
    Estimate guessed = run("in.json", array, "--where=name = 'Zoë'").estimate();
    assertThat(guessed.estimate()).isEqualTo(1);
    assertThat(Coverage.codes(guessed)).contains("guessed-encoding");
    assertThat(run("in.json", array, "--option=encoding=windows-1252").estimate().estimate())
        .isEqualTo(1);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "{'x': 1234.5}\n{'x': 0.25}\r\n\n{'x': -4}",
        "\uFEFF[\n  {\n    'x': 1234.5\n  },\n  {'x': 0.25}, {'x': -4}\n]\n",
        "{\n'x': 1234.5\n}\n{\n'x': 0.25}\n{'x': -4}",
        "\uFEFF{'y': {'x': 9}}\n{'x': 1234.5, 'z': [1]}\n{'x': null}\n{'X': 0.25}\n{'x': -4}",
        "{'x': '1,234.5'}\n{'x': ' 0.25 '}\n{'x': -4}\n{'x': 'NA'}\n{'x': NaN}"
      })
  void ordinaryJson(String text) throws IOException {
    for (Charset encoding : List.of(StandardCharsets.UTF_8, StandardCharsets.UTF_16LE)) {
      assertThat(
              run("no-extension", text.replace('\'', '"').getBytes(encoding)).estimate().estimate())
          .isCloseTo(MEAN, within(1e-12));
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "{'x': 'lots'} | \"lots\"",
        "{'x': 1 | line 3 is not valid JSON",
        "{'x': 1, 'x': 2} | duplicate",
        "{'x': [1]} | not of type double",
        "7 | where a record"
      })
  void brokenJson(String lastLine, String message) throws IOException {
    run("in.jsonl", utf8(("{'x': 1}\n{'x': 2}\n" + lastLine).replace('\'', '"')))
        .assertRefused("in.jsonl", message);
  }

  @Test
  void nestedJsonCanBeMeasured() throws IOException {
    Path file =
        Files.writeString(
            folder.resolve("in.json"),
            "{\"a\": {\"b\": [1, \"2.5\"]}}\n{\"a\": null}\n{\"a\": {\"b\": [0, 4.5]}}\n");
    assertThat(Cli.run("mean --expr a.b[1] --within 1 --json --input", file).estimate().estimate())
        .isEqualTo(3.5);
  }
}
