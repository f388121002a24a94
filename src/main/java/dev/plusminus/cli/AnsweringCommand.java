package dev.plusminus.cli;

import static java.util.Objects.requireNonNull;

import dev.plusminus.message.Secrets;
import dev.plusminus.result.Audit;
import dev.plusminus.result.BadInputException;
import dev.plusminus.result.Estimate;
import dev.plusminus.result.Explanation;
import dev.plusminus.result.QueryResult;
import dev.plusminus.result.Result;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;

/** A command that answers one request. Job files run their entries through these too. */
abstract class AnsweringCommand implements Callable<Integer> {
  private static final Pattern SAFE_IN_SHELL = Pattern.compile("[\\w%+,./:=@-]+");

  @CommandLine.Spec CommandLine.Model.@Nullable CommandSpec spec;

  final Terminal terminal;
  final Session session;

  AnsweringCommand(Terminal terminal, Session session) {
    this.terminal = terminal;
    this.session = session;
  }

  /** Each command by its name. */
  static Map<String, Supplier<Object>> all(Terminal terminal, Session session) {
    Map<String, Supplier<Object>> commands = new LinkedHashMap<>();
    commands.put("sql", () -> new CommandLine(new SqlCommand(terminal, session)));
    commands.putAll(EstimateCommand.forEachKind(terminal, session));
    commands.put("audit", () -> new CommandLine(new AuditCommand(terminal, session)));
    commands.put(
        SqlAuditCommand.NAME, () -> new CommandLine(new SqlAuditCommand(terminal, session)));
    return commands;
  }

  /** The part of a result that describes its run, if it has one. */
  static Optional<Estimate> runOf(Result result) {
    return result instanceof QueryResult query
        ? Optional.of(query.run())
        : result instanceof Estimate estimate ? Optional.of(estimate) : Optional.empty();
  }

  abstract OutputOptions output();

  abstract Explanation explain();

  /** Checks all that it can before it reads any data. */
  abstract Result execute(Destinations destinations);

  @Override
  public Integer call() {
    OutputOptions output = output();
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
    return ExitCode.worse(ExitCode.of(result), destinations.write(terminal));
  }

  void refuseHistory() {
    if (output().history != null) {
      throw new BadInputException("--history keeps estimates, not audits. Use --output.");
    }
  }

  /** The command line that gives this result again, with its seed and without secrets. */
  String repeatCommand(Result result) {
    CommandLine.ParseResult parsed = requireNonNull(spec).commandLine().getParseResult();
    List<String> words = new ArrayList<>(List.of("plusminus", spec.name()));
    parsed
        .matchedPositionals()
        .forEach(
            positional ->
                positional
                    .originalStringValues()
                    .forEach(word -> words.add(Secrets.showQuery(word))));
    for (CommandLine.Model.OptionSpec option : parsed.matchedOptionsSet()) {
      String name = option.longestName();
      if (name.matches("--(json|output|report|history|run-key|seed)")
          || (name.equals("--snapshot") && runOf(result).isPresent())) {
        continue;
      }
      if (option.arity().max() == 0) {
        words.addAll(Boolean.TRUE.equals(option.getValue()) ? List.of(name) : List.of());
        continue;
      }
      for (String value : option.originalStringValues()) {
        words.add(name);
        words.add(
            name.equals("--query")
                ? Secrets.showQuery(value)
                : name.matches("--(where|expr|first|second)")
                    ? value
                    : terminal.mask(name.equals("--option") ? Secrets.show(value) : value));
      }
    }
    runOf(result).map(SnapshotOption::repeating).ifPresent(words::addAll);
    (result instanceof Audit audit ? Optional.of(audit.seed()) : runOf(result).map(Estimate::seed))
        .ifPresent(seed -> words.addAll(List.of("--seed", seed.toString())));
    return words.stream()
        .map(
            word ->
                SAFE_IN_SHELL.matcher(word).matches()
                    ? word
                    : "'" + word.replace("'", "'\\''") + "'")
        .collect(Collectors.joining(" "));
  }
}
