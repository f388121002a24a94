package dev.plusminus.plan.query;

import dev.plusminus.spark.Aliases;
import dev.plusminus.spark.Scala;
import dev.plusminus.stats.KeyText;
import java.math.BigDecimal;
import java.util.List;
import org.apache.spark.sql.catalyst.expressions.And;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.Cast;
import org.apache.spark.sql.catalyst.expressions.EvalMode;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.expressions.Round;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.Project;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.Decimal;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.IntegralType;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;

/** Small operations on Spark's expressions. */
public final class Expressions {
  private Expressions() {}

  /** The tests that a condition joins with AND. */
  public static List<Expression> conjuncts(Expression condition) {
    return Scala.list(
        org.apache.spark.sql.catalyst.optimizer.CombineFilters$.MODULE$.splitConjunctivePredicates(
            condition));
  }

  public static Expression allOf(List<Expression> tests) {
    return tests.stream().reduce(And::new).orElse(new Literal(true, DataTypes.BooleanType));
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

  /** A cast that fails where the type has no room, whatever the session's mode. */
  public static Expression strictCast(Expression number, DataType type) {
    return new Cast(number, type, scala.Option.empty(), EvalMode.ANSI());
  }

  /** The nearest number of a type. */
  public static Expression number(double figure, DataType type) {
    Expression plain = new Literal(figure, DataTypes.DoubleType);
    return strictCast(type instanceof IntegralType ? new Round(plain) : plain, type);
  }

  /** A value of the statistics or of a {@link GroupKey}, as Spark holds one of this type. */
  public static @Nullable Object stored(@Nullable Object value, DataType type) {
    if (!(value instanceof Number number)) {
      return value instanceof String text ? UTF8String.fromBytes(KeyText.bytes(text)) : value;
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
