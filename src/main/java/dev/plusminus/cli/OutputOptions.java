package dev.plusminus.cli;

import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that say where results go. */
final class OutputOptions {
  @Option(
      names = "--json",
      description = "Prints one line of JSON for each result, in place of text.")
  boolean json;

  @Option(names = "--explain", description = "Prints the plan, and samples and writes nothing.")
  boolean explain;

  @Option(
      names = "--output",
      paramLabel = "PATH",
      description = "Writes the JSON to a file, in one step.")
  @Nullable String output;

  @Option(
      names = "--report",
      paramLabel = "PATH",
      description = "Writes a self-contained HTML page.")
  @Nullable String report;

  @Option(
      names = "--history",
      paramLabel = "PATH",
      description =
          "Adds the result to a Parquet table, which has one row for each name and run key.")
  @Nullable String history;

  @Option(
      names = "--run-key",
      paramLabel = "KEY",
      description = "The run key for --history, such as the day. The seed when absent.")
  @Nullable String runKey;
}
