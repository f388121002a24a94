package dev.plusminus.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.networknt.schema.JsonSchema;
import com.networknt.schema.JsonSchemaFactory;
import com.networknt.schema.SpecVersion;
import dev.plusminus.TestSpark;
import dev.plusminus.message.Secrets;
import dev.plusminus.result.Estimate;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/** One run of the command line, in this JVM and on the shared session. */
public record Cli(int code, String out, String err) {
  private static final JsonSchema SCHEMA = schema();

  private static JsonSchema schema() {
    try {
      return JsonSchemaFactory.getInstance(SpecVersion.VersionFlag.V202012)
          .getSchema(Files.readString(Path.of("docs/result.schema.json")));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** The words of {@code line}, split at spaces, and then {@code more} as they are. */
  public static Cli run(String line, Object... more) {
    String[] arguments =
        Stream.concat(Arrays.stream(line.split(" ")), Arrays.stream(more).map(String::valueOf))
            .toArray(String[]::new);
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    Terminal terminal =
        new Terminal(
            new PrintWriter(out), new PrintWriter(err), false, Secrets.among(List.of(arguments)));
    int code = Main.execute(terminal, new Session(TestSpark.session()), arguments);
    return new Cli(code, out.toString(), err.toString());
  }

  /** The lines of JSON, each of which must fit the published schema. */
  public List<JsonNode> json() {
    List<JsonNode> lines = out.lines().map(Cli::parse).toList();
    lines.forEach(line -> assertThat(SCHEMA.validate(line)).as(line.toString()).isEmpty());
    return lines;
  }

  public static JsonNode parse(String line) {
    try {
      return new ObjectMapper().readTree(line);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public Estimate estimate() {
    assertThat(json()).as(err).hasSize(1);
    return Estimate.fromJson(out);
  }

  /** Exit code 2, no result, and one line of error with all these parts. */
  public void assertRefused(String... parts) {
    assertThat(code).as(err + out).isEqualTo(2);
    assertThat(out).isEmpty();
    assertThat(err.lines().filter(line -> !line.startsWith("stage ")))
        .singleElement()
        .asString()
        .startsWith("error: ");
    Arrays.stream(parts).forEach(part -> assertThat(err).contains(part));
  }
}
