package dev.plusminus.cli;

import dev.plusminus.Request;
import dev.plusminus.Source;
import dev.plusminus.result.BadInputException;
import dev.plusminus.result.Explanation;
import dev.plusminus.result.Result;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.stream.Stream;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** A command that estimates one quantity. */
abstract class EstimateCommand extends AnsweringCommand {
  @Mixin final DataOptions data = new DataOptions();
  @Mixin final RuleOptions rule = new RuleOptions();
  @Mixin final RunOptions run = new RunOptions();
  @Mixin final OutputOptions output = new OutputOptions();

  EstimateCommand(Terminal terminal, Session session) {
    super(terminal, session);
  }

  static Map<String, Supplier<Object>> forEachKind(Terminal terminal, Session session) {
    Map<String, Supplier<Object>> commands = new LinkedHashMap<>();
    commands.put(
        "mean",
        described(
            Kind.MEAN,
            "The mean of a column, an expression or a projection w'X.",
            terminal,
            session));
    commands.put("sum", described(Kind.SUM, "The table's total of a measure.", terminal, session));
    commands.put(
        "count", described(Kind.COUNT, "The number of rows that pass --where.", terminal, session));
    commands.put(
        "difference",
        described(
            Kind.DIFFERENCE, "The first population's mean minus the second's.", terminal, session));
    commands.put(
        "common-mean",
        described(Kind.COMMON_MEAN, "The one mean that two populations share.", terminal, session));

    return commands;
  }

  private static Supplier<Object> described(
      Kind kind, String description, Terminal terminal, Session session) {
    return () -> {
      CommandLine command = new CommandLine(new Plain(kind, terminal, session));
      command.getCommandSpec().name(kind.toString()).usageMessage().description(description);
      return command;
    };
  }

  abstract Kind kind();

  abstract Result answer(Request request, Source[] sources);

  @Override
  OutputOptions output() {
    return output;
  }

  private Request request() {
    return run.applyTo(rule.applyTo(data.request(kind()))).check();
  }

  private Source[] sources() {
    Source first = data.source();
    if (run.secondInput != null && !kind().hasTwoPopulations()) {
      throw new BadInputException("--second-input is for difference and common-mean.");
    }
    if (data.table != null) {
      session.needCatalog();
    }
    return run.secondInput == null
        ? new Source[] {first}
        : new Source[] {first, data.configure(Source.path(run.secondInput))};
  }

  @Override
  Explanation explain() {
    Source[] sources = sources();
    return request().explain(session.spark(), sources);
  }

  /** Checks all that it can before it starts Spark, and all the rest before it reads any data. */
  @Override
  Result execute(Destinations destinations) {
    Source[] sources = sources();
    Request request = request();
    destinations.check(
        output,
        Stream.of(data.input, run.secondInput, data.projection.weights)
            .filter(Objects::nonNull)
            .toList(),
        DataOptions.storeSettings(data.options.stream()));
    try (Progress progress = new Progress(terminal, session.spark(), run.onSpark.name)) {
      return answer(request.onStage(progress::stageEnded), sources);
    }
  }

  @Command
  private static final class Plain extends EstimateCommand {
    private final Kind kind;

    Plain(Kind kind, Terminal terminal, Session session) {
      super(terminal, session);
      this.kind = kind;
    }

    @Override
    Kind kind() {
      return kind;
    }

    @Override
    Result answer(Request request, Source[] sources) {
      return request.run(session.spark(), sources);
    }
  }
}
