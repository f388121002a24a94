package dev.plusminus.cli;

import static java.util.Objects.requireNonNull;

import dev.plusminus.message.Secrets;
import dev.plusminus.result.BadInputException;
import dev.plusminus.result.Failure;
import dev.plusminus.result.Result;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** The {@code run} command. An entry that fails is reported, and the others go on. */
@Command(description = "Runs the estimates of a job file in one Spark application.")
final class RunCommand implements Callable<Integer> {
  @Parameters(
      paramLabel = "FILE",
      description =
          "JSON: {\"defaults\": {...}, \"estimates\": [{\"command\": \"mean\", ...}, ...]}, with"
              + " long option names as keys.")
  String file = "";

  @Mixin final OutputOptions output = new OutputOptions();

  private final Terminal terminal;
  private final Session session;

  RunCommand(Terminal terminal, Session session) {
    this.terminal = terminal;
    this.session = session;
  }

  @Override
  public Integer call() {
    Map<String, Supplier<Object>> commands = AnsweringCommand.all(terminal, session);
    Map<String, Set<String>> keys = new LinkedHashMap<>();
    commands.forEach((name, command) -> keys.put(name, keysOf((CommandLine) command.get())));
    List<JobFile.Entry> entries =
        new JobFile(file, keys).entries(session.read(file, JobFile.MOST_BYTES));
    List<String> arguments = entries.stream().flatMap(entry -> entry.arguments().stream()).toList();
    terminal.hide(Secrets.among(arguments));
    if (arguments.stream().anyMatch(argument -> argument.matches("(?s)--(table|query)=.*"))) {
      session.needCatalog();
    }
    Destinations destinations = new Destinations(session);
    Stream<String> inputs =
        arguments.stream()
            .filter(
                argument -> argument.matches("(?s)--(input|second-input|weights|view=[^=]+)=.+"))
            .map(argument -> argument.replaceFirst("^--(view=)?[^=]+=", ""));
    if (!output.explain) {
      destinations.check(
          output,
          Stream.concat(Stream.of(file), inputs).toList(),
          DataOptions.storeSettings(
              arguments.stream().map(argument -> argument.replaceFirst("^--option=", ""))));
    }
    int code = ExitCode.OK;
    for (JobFile.Entry entry : entries) {
      code =
          ExitCode.worse(
              code,
              run(
                  entry,
                  Parsing.configure(
                      (CommandLine) requireNonNull(commands.get(entry.command())).get()),
                  destinations));
    }
    return ExitCode.worse(code, destinations.write(terminal));
  }

  private static Set<String> keysOf(CommandLine command) {
    return command.getCommandSpec().options().stream()
        .map(option -> option.longestName().substring(2))
        .filter(key -> !key.equals("json"))
        .collect(Collectors.toCollection(LinkedHashSet::new));
  }

  private int run(JobFile.Entry entry, CommandLine parser, Destinations destinations) {
    AnsweringCommand command = parser.getCommand();
    Result result;
    int code;
    try {
      try {
        parser.parseArgs(entry.arguments().toArray(String[]::new));
      } catch (CommandLine.ParameterException e) {
        throw new BadInputException("%s", Parsing.explain(e));
      }
      if (output.explain || command.output().explain) {
        terminal.print(command.explain(), output.json);
        return ExitCode.OK;
      }
      result = command.execute(destinations);
      code = ExitCode.of(result);
      destinations.add(result, command.repeatCommand(result), command.output(), output);
    } catch (Exception e) {
      // Spark throws checked exceptions without declaring them.
      if (Terminal.isShuttingDown()) {
        throw e;
      }
      result = new Failure(entry.name(), terminal.describe(e));
      code = terminal.fail(e, entry.name());
      if (!output.explain) {
        destinations.add(result, "", output);
      }
    }
    terminal.print(result, output.json);
    return code;
  }
}
