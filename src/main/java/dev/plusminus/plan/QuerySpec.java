package dev.plusminus.plan;

import static java.util.Objects.requireNonNull;

import dev.plusminus.message.Secrets;
import dev.plusminus.result.BadInputException;
import dev.plusminus.result.Method;
import dev.plusminus.result.Sampling;
import dev.plusminus.rule.Target;
import dev.plusminus.source.input.InputSpec;
import java.util.Map;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;

/**
 * A whole request for a query, checked, and not yet analysed.
 *
 * @param options those that it shares with any request
 * @param target that of each aggregate column which has none of its own
 * @param sql its text, if it was given as text
 * @param data null while the text is still to be analysed
 */
public record QuerySpec(
    RequestSpec options,
    Target target,
    Map<String, Target> targets,
    SparkSession spark,
    @Nullable String sql,
    @Nullable Dataset<Row> data,
    Map<String, InputSpec> views) {
  public QuerySpec {
    Method method = options.goal().method();
    if (method != Method.GUARDED && method != Method.EXACT) {
      throw new BadInputException("A query takes --method guarded or exact, not %s.", method);
    }
    if (options.sampling() == Sampling.ROWS || options.sampling() == Sampling.HEAD) {
      throw new BadInputException(
          "A query is sampled by blocks, so it takes --sampling auto or blocks, not %s.",
          options.sampling());
    }
  }

  /** What is asked. Its line breaks stay, since they end comments. */
  String quantity() {
    return sql != null
        ? Secrets.showQuery(sql.strip())
        : new Secrets(Map.of()).mask(String.join(", ", requireNonNull(data).columns()));
  }

  QuerySpec analysedAs(Dataset<Row> analysed) {
    return new QuerySpec(options, target, targets, spark, sql, analysed, views);
  }
}
