package dev.plusminus.cli;

import dev.plusminus.message.SqlTokens;
import dev.plusminus.result.BadInputException;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;

/**
 * Tells the launcher which connectors a command needs, before any Spark is loaded: it prints {@code
 * s3}, {@code tables}, both or nothing.
 */
final class Needs {
  private static final Set<String> TABLE_FORMATS = Set.of("delta", "iceberg");

  /** The options without a value that a query or a job file may follow. */
  private static final Set<String> BESIDE_POSITIONAL = Set.of("--json", "--explain");

  private final Set<String> needs = new TreeSet<>();

  private Needs() {}

  public static void main(String[] arguments) {
    System.out.println(
        String.join(
            " ",
            of(List.of(arguments), Objects.toString(System.getenv("PLUSMINUS_JAVA_OPTS"), ""))));
  }

  static Set<String> of(List<String> arguments, String javaOptions) {
    Needs found = new Needs();
    if (javaOptions.contains("org.apache.iceberg") || javaOptions.contains("DeltaCatalog")) {
      found.needs.add("tables");
    }
    found.read(arguments.stream().skip(1).toList(), arguments.indexOf("run") == 0);
    return found.needs;
  }

  private void read(List<String> arguments, boolean runsJobFile) {
    String positional = runsJobFile ? "job file" : "--query";
    String awaiting = positional;
    for (String word : arguments) {
      String[] parts = word.split("=", 2);
      if (parts[0].matches("--[\\w-]+")) {
        awaiting = parts.length == 2 || BESIDE_POSITIONAL.contains(word) ? positional : word;
        if (parts.length == 2) {
          option(parts[0], parts[1]);
        }
      } else {
        option(awaiting, word);
        awaiting = positional;
      }
    }
  }

  private void option(String name, String value) {
    switch (name) {
      case "--input", "--second-input" -> input(value);
      case "--view" -> input(value.substring(value.indexOf('=') + 1));
      case "--option" -> {
        if (value.matches("(?is)([^=]*\\.)?paths?=.*")) {
          input(value.substring(value.indexOf('=') + 1));
        }
      }
      case "--weights", "--output", "--report", "--history" -> location(value);
      case "--format" -> format(value);
      case "--query", "--table", "--where", "--expr", "--first", "--second" ->
          sql(SqlTokens.of(value));
      case "job file" -> jobFile(value);
      default -> {}
    }
  }

  /** SQL names files as format.`path`. */
  private void sql(List<SqlTokens.Token> tokens) {
    for (int i = 2; i < tokens.size(); i++) {
      if (tokens.get(i).isQuotedName()
          && tokens.get(i - 1).is(".")
          && tokens.get(i).content().contains("/")) {
        format(tokens.get(i - 2).content());
        input(tokens.get(i).content());
      }
    }
  }

  private void format(String name) {
    if (TABLE_FORMATS.contains(name.toLowerCase(Locale.ROOT))) {
      needs.add("tables");
    }
  }

  private void location(String path) {
    if (path.matches("(?s)s3a?://.*")) {
      needs.add("s3");
    }
  }

  private void input(String path) {
    location(path);
    File folder = new File(path.replaceFirst("^file:", ""));
    String[] metadata =
        new File(folder, "metadata").list((parent, name) -> name.contains(".metadata.json"));
    if (path.contains(".metadata.json")
        || new File(folder, "_delta_log").isDirectory()
        || (metadata != null && metadata.length > 0)) {
      needs.add("tables");
    }
  }

  /** A pipe is left unread, for the command itself. */
  private void jobFile(String path) {
    location(path);
    if (!new File(path).isFile()) {
      return;
    }
    try (InputStream in = Files.newInputStream(Path.of(path))) {
      read(new JobFile(path, Map.of()).arguments(in.readNBytes(JobFile.MOST_BYTES)), false);
    } catch (IOException | BadInputException e) {
      // The command reads the file again, and says what is wrong with it.
    }
  }
}
