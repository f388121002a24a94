package dev.plusminus.cli;

import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options that any run on Spark has, of an estimate or of a query. */
final class SparkRunOptions {
  @Option(
      names = "--max-queries",
      paramLabel = "N",
      description = "Caps the queries that read table data.")
  @Nullable Integer maxQueries;

  @Option(
      names = "--timeout",
      paramLabel = "T",
      description = "Reports the last finished stage after this long: 90, 500ms, 30s, 5m or 2h.")
  @Nullable Duration timeout;

  @Option(
      names = "--name",
      paramLabel = "NAME",
      description = "A name for the result, and for its row in --history.")
  @Nullable String name;

  @Mixin final SnapshotOption snapshot = new SnapshotOption();
}
