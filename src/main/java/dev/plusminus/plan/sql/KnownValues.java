package dev.plusminus.plan.sql;

import dev.plusminus.plan.scan.Query;
import dev.plusminus.spark.Scala;
import java.util.Map;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.expressions.ScalarSubquery;

/** The values of some scalar subqueries. */
public record KnownValues(Map<ScalarSubquery, Literal> values) {
  /** A query with those in their places. */
  public Query in(Query query) {
    return query.with(
        query
            .plan()
            .transformUpWithSubqueries(
                Scala.total(
                    node -> node.transformExpressionsUp(Scala.<Expression>total(this::known)))));
  }

  private Expression known(Expression part) {
    return values.entrySet().stream()
        .filter(
            known ->
                part instanceof ScalarSubquery subquery
                    && known.getKey().plan().sameResult(subquery.plan()))
        .<Expression>map(Map.Entry::getValue)
        .findFirst()
        .orElse(part);
  }
}
