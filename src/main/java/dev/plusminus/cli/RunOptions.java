package dev.plusminus.cli;

import dev.plusminus.Request;
import dev.plusminus.result.Population;
import dev.plusminus.result.Sampling;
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

  @Mixin final SparkRunOptions onSpark = new SparkRunOptions();

  Request applyTo(Request request) {
    return new Chain<>(onSpark.snapshot.applyTo(request, Request::snapshot))
        .with(first, Request::first)
        .with(second, Request::second)
        .with(sampling, Request::sampling)
        .with(population, Request::population)
        .with(onSpark.maxQueries, Request::maxQueries)
        .with(onSpark.timeout, Request::timeout)
        .with(onSpark.name, Request::name)
        .request();
  }
}
