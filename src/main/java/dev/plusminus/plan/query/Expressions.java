package dev.plusminus.plan.query;

import dev.plusminus.spark.Aliases;
import dev.plusminus.spark.Scala;
import java.math.BigDecimal;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.Alias;
import org.apache.spark.sql.catalyst.expressions.And;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.Cast;
import org.apache.spark.sql.catalyst.expressions.EvalMode;
import org.apache.spark.sql.catalyst.expressions.ExprId;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.expressions.NamedExpression;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.Project;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.Decimal;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;

/** Small operations on Spark's expressions. */
public final class Expressions {
  private Expressions() {}

  /** The tests that a condition joins with AND. */
  public static List<Expression> conjuncts(Expression condition) {
    return condition instanceof And both
        ? Stream.concat(conjuncts(both.left()).stream(), conjuncts(both.right()).stream()).toList()
        : List.of(condition);
  }

  public static Expression allOf(List<Expression> tests) {
    return tests.stream().reduce(And::new).orElse(new Literal(true, DataTypes.BooleanType));
  }

  /** What each column of a projection is computed from. */
  public static Map<ExprId, Expression> definitions(List<? extends NamedExpression> columns) {
    Map<ExprId, Expression> definitions = new HashMap<>();
    columns.forEach(
        column ->
            definitions.put(
                column.exprId(),
                column instanceof Alias alias ? alias.child() : (Expression) column));
    return definitions;
  }

  /** Puts each column's definition in its place. */
  public static Expression inline(Expression expression, Map<ExprId, Expression> definitions) {
    return expression instanceof Attribute column
        ? definitions.getOrDefault(column.exprId(), expression)
        : expression.mapChildren(child -> inline(child, definitions));
  }

  public static boolean readsOnly(Expression expression, List<Attribute> columns) {
    return Scala.list(expression.references().toSeq()).stream()
        .allMatch(
            used -> columns.stream().anyMatch(column -> column.exprId().equals(used.exprId())));
  }

  /** A plan that gives some expressions of another's rows. */
  public static LogicalPlan select(List<Expression> expressions, LogicalPlan rows) {
    return new Project(Scala.seq(expressions.stream().map(Aliases::of).toList()), rows);
  }

  public static Expression toDouble(Expression number) {
    return new Cast(number, DataTypes.DoubleType, scala.Option.empty(), EvalMode.LEGACY());
  }

  /** A value of the statistics or of a {@link GroupKey}, as Spark holds one of this type. */
  public static @Nullable Object stored(@Nullable Object value, DataType type) {
    if (!(value instanceof Number number)) {
      return value instanceof String text ? UTF8String.fromString(text) : value;
    }
    return switch (type instanceof DecimalType ? "decimal" : type.typeName()) {
      case "byte" -> (Object) number.byteValue();
      case "short" -> (Object) number.shortValue();
      case "integer", "date" -> (Object) number.intValue();
      case "float" -> (Object) number.floatValue();
      case "double" -> (Object) number.doubleValue();
      case "decimal" -> Decimal.apply(new BigDecimal(number.toString()));
      default -> (Object) number.longValue();
    };
  }
}
