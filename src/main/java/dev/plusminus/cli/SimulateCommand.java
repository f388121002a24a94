package dev.plusminus.cli;

import static java.util.Objects.requireNonNull;

import dev.plusminus.Measure;
import dev.plusminus.result.BadInputException;
import dev.plusminus.result.Table;
import dev.plusminus.simulation.Distribution;
import dev.plusminus.simulation.Model;
import dev.plusminus.simulation.PaperTable;
import java.util.Arrays;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.DoubleConsumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The {@code simulate} command. */
@Command(
    description =
        "Runs the rules on generated streams, without Spark: a paper's table, or your own rule.")
final class SimulateCommand implements Callable<Integer> {
  @Parameters(
      arity = "0..1",
      paramLabel = "TABLE",
      description = "${COMPLETION-CANDIDATES}. Without one, the options below give the rule.")
  @Nullable PaperTable table;

  @Option(names = "--trials", paramLabel = "N", description = "The trials for each row (10,000).")
  int trials = 10_000;

  @Option(
      names = "--quantity",
      paramLabel = "Q",
      description = "mean (default), difference or common-mean.")
  Kind quantity = Kind.MEAN;

  @Option(
      names = "--distribution",
      paramLabel = "D",
      description = "Of the errors: normal (default), t5, or uniform from -2.5 to 2.5.")
  Distribution distribution = Distribution.NORMAL;

  @Option(names = "--mean", paramLabel = "M", description = "The true mean of each stream (10).")
  double mean = 10;

  @Option(
      names = "--scale",
      paramLabel = "S",
      description = "What the errors are multiplied by (1).")
  double scale = 1;

  @Option(
      names = "--second-scale",
      paramLabel = "S",
      description = "The same for the second population.")
  @Nullable Double secondScale;

  @Mixin final RuleOptions rule = new RuleOptions();

  @Option(names = "--json", description = "Prints one line of JSON in place of text.")
  boolean json;

  @CommandLine.Spec CommandLine.Model.@Nullable CommandSpec spec;

  private final Terminal terminal;

  SimulateCommand(Terminal terminal) {
    this.terminal = terminal;
  }

  @Override
  public Integer call() {
    DoubleConsumer progress = share -> terminal.progress("simulating", share);
    Table result = table == null ? ownRule(progress) : paper(table, progress);
    terminal.print(json ? result.toJson() : result.toString());
    return ExitCode.OK;
  }

  private Table paper(PaperTable paper, DoubleConsumer progress) {
    for (CommandLine.Model.OptionSpec option :
        requireNonNull(spec).commandLine().getParseResult().matchedOptions()) {
      if (!option.longestName().matches("--(trials|seed|json)")) {
        throw new BadInputException(
            "The table %s has its paper's own settings. Leave out %s, or leave out the table.",
            paper, option.longestName());
      }
    }
    return paper.run(
        trials,
        rule.sample.seed == null
            ? ThreadLocalRandom.current().nextInt(1_000_000_000)
            : rule.sample.seed,
        progress);
  }

  private Table ownRule(DoubleConsumer progress) {
    if (requireNonNull(spec).commandLine().getParseResult().matchedOptions().stream()
        .allMatch(option -> option.longestName().matches("--(trials|seed|json)"))) {
      throw new BadInputException(
          "Name a table, one of %s, or give a rule such as --method k-batch --within 0.1.",
          Arrays.toString(PaperTable.values()));
    }
    Model first = new Model(distribution, mean, scale);
    Model second = new Model(distribution, mean, Objects.requireNonNullElse(secondScale, scale));
    Model[] streams =
        quantity.hasTwoPopulations() || secondScale != null
            ? new Model[] {first, second}
            : new Model[] {first};
    return rule.applyTo(quantity.request(Measure.column("x"))).simulate(trials, progress, streams);
  }
}
