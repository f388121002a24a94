package dev.plusminus.cli;

import static java.util.Objects.requireNonNull;

import dev.plusminus.Request;
import dev.plusminus.Source;
import dev.plusminus.message.Secrets;
import dev.plusminus.result.Audit;
import dev.plusminus.result.BadInputException;
import dev.plusminus.result.Estimate;
import dev.plusminus.result.Explanation;
import dev.plusminus.result.Result;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** A command that answers one request. Job files run their entries through these too. */
abstract class EstimateCommand implements Callable<Integer> {
  private static final Pattern SAFE_IN_SHELL = Pattern.compile("[\\w%+,./:=@-]+");

  @Mixin final DataOptions data = new DataOptions();
  @Mixin final RuleOptions rule = new RuleOptions();
  @Mixin final RunOptions run = new RunOptions();
  @Mixin final OutputOptions output = new OutputOptions();
  @CommandLine.Spec CommandLine.Model.@Nullable CommandSpec spec;

  final Terminal terminal;
  final Session session;

  EstimateCommand(Terminal terminal, Session session) {
    this.terminal = terminal;
    this.session = session;
  }

  static Map<String, Supplier<Object>> all(Terminal terminal, Session session) {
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
    commands.put("audit", () -> new CommandLine(new AuditCommand(terminal, session)));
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
  public Integer call() {
    if (output.runKey != null && output.history == null) {
      throw new BadInputException("--run-key is for --history. Give that too.");
    }
    if (output.explain) {
      terminal.print(explain(), output.json);
      return ExitCode.OK;
    }
    Destinations destinations = new Destinations(session);
    Result result = execute(destinations);
    terminal.print(result, output.json);
    destinations.add(result, repeatCommand(result), output);
    destinations.write();
    return ExitCode.of(result);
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

  Explanation explain() {
    Source[] sources = sources();
    return request().explain(session.spark(), sources);
  }

  /** Checks all that it can before it starts Spark, and all the rest before it reads any data. */
  Result execute(Destinations destinations) {
    Source[] sources = sources();
    Request request = request();
    destinations.check(
        output,
        Stream.of(data.input, run.secondInput, data.weights).filter(Objects::nonNull).toList(),
        DataOptions.storeSettings(data.options.stream()));
    try (Progress progress = new Progress(terminal, session.spark(), run.name)) {
      return answer(request.onStage(progress::stageEnded), sources);
    }
  }

  /** The command line that gives this result again, with its seed and without secrets. */
  String repeatCommand(Result result) {
    CommandLine.ParseResult parsed = requireNonNull(spec).commandLine().getParseResult();
    List<String> words = new ArrayList<>(List.of("plusminus", spec.name()));
    parsed
        .matchedPositionals()
        .forEach(positional -> words.addAll(positional.originalStringValues()));
    for (CommandLine.Model.OptionSpec option : parsed.matchedOptionsSet()) {
      String name = option.longestName();
      if (name.matches("--(json|output|report|history|run-key|seed)")) {
        continue;
      }
      if (option.arity().max() == 0) {
        words.addAll(Boolean.TRUE.equals(option.getValue()) ? List.of(name) : List.of());
        continue;
      }
      for (String value : option.originalStringValues()) {
        words.add(name);
        words.add(terminal.mask(name.equals("--option") ? Secrets.show(value) : value));
      }
    }
    Long seed =
        result instanceof Estimate estimate
            ? (Long) estimate.seed()
            : result instanceof Audit audit ? (Long) audit.seed() : rule.seed;
    words.addAll(seed == null ? List.of() : List.of("--seed", seed.toString()));
    return words.stream()
        .map(
            word ->
                SAFE_IN_SHELL.matcher(word).matches()
                    ? word
                    : "'" + word.replace("'", "'\\''") + "'")
        .collect(Collectors.joining(" "));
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
