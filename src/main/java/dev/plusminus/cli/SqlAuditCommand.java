package dev.plusminus.cli;

import dev.plusminus.QueryRequest;
import dev.plusminus.result.Result;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** The {@code audit} command for a query, whose options are those of {@code sql}. */
@Command(name = "audit", description = "Repeats a query over many seeds against its exact answer.")
final class SqlAuditCommand extends SqlCommand {
  static final String NAME = "audit sql";

  @Option(names = "--trials", paramLabel = "N", description = "How many seeds to try (1,000).")
  int trials = 1000;

  SqlAuditCommand(Terminal terminal, Session session) {
    super(terminal, session);
  }

  @Override
  Result answer(QueryRequest request) {
    refuseHistory();
    return request.audit(trials);
  }

  @Override
  String repeatCommand(Result result) {
    return super.repeatCommand(result).replaceFirst(" audit", " " + NAME);
  }
}
