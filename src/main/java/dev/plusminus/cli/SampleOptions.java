package dev.plusminus.cli;

import dev.plusminus.result.BadInputException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options of a sample that estimates, queries and simulations share. */
final class SampleOptions {
  @Option(
      names = "--confidence",
      paramLabel = "C",
      converter = Parsing.Share.class,
      description = "The level at which all intervals hold together: 0.95 (default) or 95%%.")
  @Nullable Double confidence;

  @Option(
      names = "--alpha",
      paramLabel = "A",
      converter = Parsing.Share.class,
      description = "1 minus the confidence, for levels close to 1.")
  @Nullable Double alpha;

  @Option(
      names = "--pilot",
      paramLabel = "N",
      description = "The least size of the first stage, in rows or blocks.")
  @Nullable Long pilot;

  @Option(
      names = "--unseen",
      paramLabel = "S",
      converter = Parsing.Share.class,
      description = "guarded: the longest run of the table that may go unseen, as 0.001 or 0.1%%.")
  @Nullable Double unseen;

  @Option(
      names = "--seed",
      paramLabel = "N",
      description = "Repeats a run. Chosen at random and reported when absent.")
  @Nullable Long seed;

  @Option(
      names = "--max-rows",
      paramLabel = "N",
      description = "Caps the rows in the estimate, an exact scan included.")
  @Nullable Long maxRows;

  void check() {
    if (confidence != null && alpha != null) {
      throw new BadInputException("Give --confidence or --alpha, not both.");
    }
  }
}
