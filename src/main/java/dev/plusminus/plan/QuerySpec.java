package dev.plusminus.plan;

import static java.util.Objects.requireNonNull;

import dev.plusminus.message.Secrets;
import dev.plusminus.rule.Target;
import dev.plusminus.source.input.InputSpec;
import java.util.Map;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;

/**
 * What a request for a query has beyond any other.
 *
 * @param targets those of single columns
 * @param sql its text, if it was given as text
 * @param data null while the text is still to be analysed
 */
public record QuerySpec(
    Map<String, Target> targets,
    SparkSession spark,
    @Nullable String sql,
    @Nullable Dataset<Row> data,
    Map<String, InputSpec> views) {
  /** What is asked. Its line breaks stay, since they end comments. */
  String quantity() {
    return sql != null
        ? Secrets.showQuery(sql.strip())
        : new Secrets(Map.of()).mask(String.join(", ", requireNonNull(data).columns()));
  }

  public QuerySpec analysedAs(Dataset<Row> analysed) {
    return new QuerySpec(targets, spark, sql, analysed, views);
  }
}
