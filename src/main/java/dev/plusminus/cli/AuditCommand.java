package dev.plusminus.cli;

import dev.plusminus.Request;
import dev.plusminus.Source;
import dev.plusminus.result.Result;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The {@code audit} command. */
@Command(
    name = "audit",
    description = "Repeats an estimate over many seeds against the exact answer, from one scan.")
final class AuditCommand extends EstimateCommand {
  @Parameters(
      arity = "0..1",
      paramLabel = "QUANTITY",
      description =
          "${COMPLETION-CANDIDATES}. By default mean, or difference for two populations. For a"
              + " query, see audit sql --help.")
  @Nullable Kind positional;

  @Option(
      names = "--quantity",
      paramLabel = "Q",
      description = "The same as QUANTITY, for job files.")
  @Nullable Kind quantity;

  @Option(names = "--trials", paramLabel = "N", description = "How many seeds to try (1,000).")
  int trials = 1000;

  AuditCommand(Terminal terminal, Session session) {
    super(terminal, session);
  }

  @Override
  Kind kind() {
    boolean two = run.first != null || run.second != null || run.secondInput != null;
    return positional != null
        ? positional
        : quantity != null ? quantity : two ? Kind.DIFFERENCE : Kind.MEAN;
  }

  @Override
  Result answer(Request request, Source[] sources) {
    refuseHistory();
    return request.audit(trials, session.spark(), sources);
  }
}
