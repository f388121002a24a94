package dev.plusminus.spark;

import java.util.List;
import org.apache.spark.sql.catalyst.expressions.Alias;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.ExprId;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.NamedExpression;

/** Gives expressions names in a plan. */
public final class Aliases {
  private Aliases() {}

  /** As a new column. */
  public static NamedExpression of(Expression expression) {
    return alias(expression, expression.nodeName(), NamedExpression.newExprId());
  }

  /** As a new column with a name. */
  public static NamedExpression of(Expression expression, String name) {
    return alias(expression, name, NamedExpression.newExprId());
  }

  /** In the place of a column that the plan above it reads. */
  public static NamedExpression as(Expression expression, Attribute column) {
    return alias(expression, column.name(), column.exprId());
  }

  private static Alias alias(Expression expression, String name, ExprId id) {
    return new Alias(
        expression,
        name,
        id,
        Scala.<String>seq(List.of()),
        scala.Option.empty(),
        Scala.<String>seq(List.of()));
  }
}
