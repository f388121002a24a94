package dev.plusminus.cli;

import dev.plusminus.QueryRequest;
import dev.plusminus.result.Explanation;
import dev.plusminus.result.Result;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** The {@code sql} command. */
@Command(
    name = "sql",
    description = "The rows of an aggregate query, with an interval for each aggregate.")
class SqlCommand extends AnsweringCommand {
  @Parameters(
      arity = "0..1",
      paramLabel = "QUERY",
      description = "A query in Spark's SQL, on views or catalog tables.")
  @Nullable String positional;

  @Mixin final QueryOptions query = new QueryOptions();
  @Mixin final OutputOptions output = new OutputOptions();

  SqlCommand(Terminal terminal, Session session) {
    super(terminal, session);
  }

  Result answer(QueryRequest request) {
    return request.run();
  }

  @Override
  OutputOptions output() {
    return output;
  }

  private QueryRequest request() {
    session.needCatalog();
    return query.request(session.spark(), positional);
  }

  @Override
  Explanation explain() {
    return request().explain();
  }

  @Override
  Result execute(Destinations destinations) {
    QueryRequest request = request();
    destinations.check(
        output,
        List.copyOf(query.paths().values()),
        DataOptions.storeSettings(query.options.stream()));
    try (Progress progress = new Progress(terminal, session.spark(), query.onSpark.name)) {
      return answer(request.onStage(progress::stageEnded));
    }
  }
}
