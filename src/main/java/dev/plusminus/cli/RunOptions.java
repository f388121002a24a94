package dev.plusminus.cli;

import dev.plusminus.Request;
import dev.plusminus.result.Population;
import dev.plusminus.result.Sampling;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options that say how the table is sampled, and for how long. */
final class RunOptions {
  @Option(
      names = "--first",
      paramLabel = "SQL",
      description = "difference, common-mean: the rows of the first population.")
  @Nullable String first;

  @Option(
      names = "--second",
      paramLabel = "SQL",
      description = "difference, common-mean: the rows of the second population.")
  @Nullable String second;

  @Option(
      names = "--second-input",
      paramLabel = "PATH",
      description = "difference, common-mean: the second population's own input.")
  @Nullable String secondInput;

  @Option(
      names = "--sampling",
      paramLabel = "S",
      description = "auto (default), blocks, rows, or head for data known to be in random order.")
  @Nullable Sampling sampling;

  @Option(
      names = "--population",
      paramLabel = "P",
      description = "table: this table's own mean. process: the mean of whatever produced it.")
  @Nullable Population population;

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

  Request applyTo(Request request) {
    return new Chain<>(snapshot.applyTo(request, Request::snapshot))
        .with(first, Request::first)
        .with(second, Request::second)
        .with(sampling, Request::sampling)
        .with(population, Request::population)
        .with(maxQueries, Request::maxQueries)
        .with(timeout, Request::timeout)
        .with(name, Request::name)
        .request();
  }
}
