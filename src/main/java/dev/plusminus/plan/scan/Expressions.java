package dev.plusminus.plan.scan;

import dev.plusminus.spark.Aliases;
import dev.plusminus.spark.Reflection;
import dev.plusminus.spark.Scala;
import dev.plusminus.stats.GroupKey;
import dev.plusminus.stats.Interval;
import dev.plusminus.stats.KeyText;
import java.math.BigDecimal;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.IntUnaryOperator;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.And;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.CaseWhen;
import org.apache.spark.sql.catalyst.expressions.Cast;
import org.apache.spark.sql.catalyst.expressions.EvalMode;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.If;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.expressions.Round;
import org.apache.spark.sql.catalyst.plans.logical.LocalRelation;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.Project;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.Decimal;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.IntegralType;
import org.apache.spark.sql.types.NumericType;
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

  /** A value as Spark stores it, as a {@link GroupKey} has it. */
  public static @Nullable Object plain(@Nullable Object stored) {
    if (stored instanceof Decimal decimal) {
      return decimal.toJavaBigDecimal();
    }
    // Adding 0 joins −0.0 to 0.0, as SQL does.
    if (stored instanceof Double number) {
      return number + 0.0;
    }
    if (stored instanceof Float number) {
      return Double.parseDouble(number.toString()) + 0.0;
    }
    if (stored instanceof Number number) {
      return number.longValue();
    }
    if (stored instanceof UTF8String text) {
      return KeyText.of(text.getBytes());
    }
    return stored == null || stored instanceof Boolean ? stored : stored.toString();
  }

  /** A table on the driver. */
  public static LocalRelation table(List<Attribute> columns, List<InternalRow> rows) {
    return Reflection.construct(
        LocalRelation.class, scala.Option.empty(), Scala.seq(columns), Scala.seq(rows), false);
  }

  /** The key that some columns of a row make. */
  public static GroupKey key(InternalRow row, IntUnaryOperator place, List<DataType> types) {
    @Nullable Object[] values = new Object[types.size()];
    for (int i = 0; i < values.length; i++) {
      int at = place.applyAsInt(i);
      values[i] = row.isNullAt(at) ? null : plain(row.get(at, types.get(i)));
    }
    return new GroupKey(Arrays.asList(values));
  }

  /** The values that an expression can take at all, if it is a flag or chooses among constants. */
  public static Optional<Interval> possible(Expression value) {
    if (value.dataType().equals(DataTypes.BooleanType)) {
      return Optional.of(new Interval(0, 1));
    }
    if (value instanceof Literal && value.dataType() instanceof NumericType) {
      // A null leaves its row out, and so widens nothing.
      return Optional.of(
          toDouble(value).eval(null) instanceof Double number
              ? new Interval(number, number)
              : new Interval(Double.POSITIVE_INFINITY, Double.NEGATIVE_INFINITY));
    }
    if (value instanceof Cast cast
        && (cast.child().dataType().equals(DataTypes.BooleanType)
            || cast.dataType().equals(DataTypes.DoubleType)
            || Cast.canUpCast(cast.child().dataType(), cast.dataType()))) {
      return possible(cast.child());
    }
    return Scala.list(value.children()).stream()
        .filter(
            child ->
                (value instanceof If || value instanceof CaseWhen)
                    && child.dataType().equals(value.dataType()))
        .map(Expressions::possible)
        .reduce(
            (one, other) ->
                one.flatMap(
                    first ->
                        other.map(
                            second ->
                                new Interval(
                                    Math.min(first.lower(), second.lower()),
                                    Math.max(first.upper(), second.upper())))))
        .flatMap(range -> range);
  }
}
