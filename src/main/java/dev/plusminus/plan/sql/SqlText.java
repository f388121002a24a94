package dev.plusminus.plan.sql;

import dev.plusminus.message.Causes;
import dev.plusminus.message.SqlTokens;
import dev.plusminus.plan.scan.Query;
import dev.plusminus.result.BadInputException;
import dev.plusminus.spark.Reflection;
import java.util.Map;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.ParsedStatement;

/** Turns a user's SQL into a Dataset, and never runs a statement. */
public final class SqlText {
  private SqlText() {}

  /**
   * Spark runs a command as soon as it has parsed one, so anything but a query is refused first.
   */
  private static void check(SparkSession spark, String sql) {
    org.apache.spark.sql.catalyst.parser.ParserInterface parser = spark.sessionState().sqlParser();
    if (sql.isBlank()) {
      throw new BadInputException("The query is empty. Give one such as SELECT avg(x) FROM t.");
    }
    LogicalPlan statement;
    try {
      statement = parser.parsePlan(sql);
    } catch (org.apache.spark.sql.catalyst.parser.ParseException e) {
      throw new BadInputException("%s", Causes.firstSentences(e));
    }
    boolean isQuery;
    try {
      // Some versions of parseQuery stop at the end of a query, whatever follows it.
      parser.parseQuery(
          sql.substring(
              0,
              SqlTokens.of(sql).stream()
                  .filter(token -> !token.is(";"))
                  .mapToInt(SqlTokens.Token::end)
                  .max()
                  .orElse(0)));
      isQuery =
          !statement.exists(
              node ->
                  node instanceof org.apache.spark.sql.catalyst.plans.logical.Command
                      || node instanceof ParsedStatement
                      || node.nodeName().contains("Insert"));
    } catch (Exception e) {
      isQuery = false;
    }
    if (!isQuery) {
      throw new BadInputException(
          "This statement is not a query, so it was not run. Give one that begins with SELECT or"
              + " WITH.");
    }
  }

  /** The views exist only in a copy of the session. */
  public static Dataset<Row> analyse(
      SparkSession spark, String sql, Map<String, Dataset<Row>> views) {
    check(spark, sql);
    SparkSession session =
        views.isEmpty() ? spark : (SparkSession) Reflection.call(spark, "cloneSession");
    views.forEach(
        (name, data) ->
            Query.datasetLike(data, session, data.queryExecution().analyzed())
                .createOrReplaceTempView('`' + name.replace("`", "``") + '`'));
    return session.sql(sql);
  }
}
