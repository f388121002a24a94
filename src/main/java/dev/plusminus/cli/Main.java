package dev.plusminus.cli;

import static java.util.Objects.requireNonNull;

import dev.plusminus.message.Secrets;
import java.io.OutputStreamWriter;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import picocli.AutoComplete;
import picocli.CommandLine;
import picocli.CommandLine.Command;

/** The entry point, for spark-submit and the launcher alike. */
@Command(
    name = "plusminus",
    mixinStandardHelpOptions = true,
    scope = CommandLine.ScopeType.INHERIT,
    sortOptions = false,
    sortSynopsis = false,
    abbreviateSynopsis = true,
    usageHelpWidth = 100,
    versionProvider = Main.Version.class,
    description =
        "Reads just enough of a Spark table to answer an aggregate query to a stated precision.",
    exitCodeListHeading = "%nExit codes:%n",
    exitCodeList = {
      "0:The target was met, or the answer is exact",
      "1:Unexpected failure",
      "2:Bad usage or bad input",
      "3:The target was not met; the result is still written"
    },
    footer = {
      "%nExample:",
      "  plusminus mean --input data-samples/flights --column arr_delay --within 2"
    })
public final class Main {
  private Main() {}

  public static void main(String[] arguments) {
    PrintWriter out = new PrintWriter(System.out, true, StandardCharsets.UTF_8);
    PrintWriter err =
        new PrintWriter(new OutputStreamWriter(System.err, StandardCharsets.UTF_8), true);
    // Standard output holds the result alone, whatever a library prints.
    System.setOut(System.err);
    Session session = new Session();
    int code =
        execute(
            new Terminal(out, err, Terminal.errorIsTerminal(), Secrets.among(List.of(arguments))),
            session,
            arguments);
    session.close();
    // On YARN a driver that calls exit has failed, even with code 0.
    if (code != ExitCode.OK) {
      System.exit(code);
    }
  }

  static int execute(Terminal terminal, Session session, String... arguments) {
    CommandLine top = new CommandLine(new Main());
    Map<String, Supplier<Object>> commands =
        new LinkedHashMap<>(AnsweringCommand.all(terminal, session));
    Supplier<Object> ofQuery = requireNonNull(commands.remove(SqlAuditCommand.NAME));
    List<String> words = new ArrayList<>(List.of(arguments));
    // A query has other options than a quantity, so its audit is a command of its own.
    if (words.indexOf("audit") == 0
        && (words.indexOf("sql") == 1
            || words.stream().anyMatch(word -> word.matches("(?s)--(query|view)(=.*)?")))) {
      commands.put("audit", ofQuery);
      words.subList(1, 2).remove("sql");
    }
    commands.put("run", () -> new RunCommand(terminal, session));
    commands.put("simulate", () -> new SimulateCommand(terminal));
    commands.put("completion", Completion::new);
    // Describing a command to picocli is slow, so a run describes only its own.
    boolean one =
        arguments.length > 0
            && commands.containsKey(arguments[0])
            && !arguments[0].equals("completion");
    commands.forEach(
        (name, command) -> {
          if (!one || name.equals(arguments[0])) {
            top.addSubcommand(name, command.get());
          }
        });
    int code;
    try {
      code =
          Parsing.configure(top)
              .setOut(terminal.out())
              .setErr(terminal.err())
              .setParameterExceptionHandler((e, given) -> terminal.refuse(Parsing.explain(e)))
              .setExecutionExceptionHandler((e, command, parsed) -> terminal.fail(e, null))
              .execute(
                  arguments.length == 0 ? new String[] {"--help"} : words.toArray(String[]::new));
    } catch (OutOfMemoryError e) {
      code = terminal.fail(new IllegalStateException(e), null);
    }
    if (terminal.out().checkError()) {
      code =
          ExitCode.worse(
              code,
              terminal.refuse(
                  "Standard output cannot be written: its disk is full, or its reader has gone."));
    }
    return arguments.length == 0 ? ExitCode.BAD_INPUT : code;
  }

  static final class Version implements CommandLine.IVersionProvider {
    @Override
    public String[] getVersion() {
      String version =
          Objects.requireNonNullElse(
              Main.class.getPackage().getImplementationVersion(), "(not packaged)");
      return new String[] {"plusminus " + version + ", on Spark " + Session.sparkVersion()};
    }
  }

  @Command(
      description = "Prints a completion script for bash and zsh: source <(plusminus completion)")
  static final class Completion implements Runnable {
    @CommandLine.Spec CommandLine.Model.@Nullable CommandSpec spec;

    @Override
    public void run() {
      CommandLine top = requireNonNull(spec).root().commandLine();
      top.getOut().println(AutoComplete.bash("plusminus", top));
    }
  }
}
