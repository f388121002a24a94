package dev.plusminus.plan.sql;

import static java.util.Objects.requireNonNull;

import dev.plusminus.engine.Questions;
import dev.plusminus.plan.scan.Expressions;
import dev.plusminus.spark.Scala;
import dev.plusminus.stats.Estimand;
import dev.plusminus.stats.Formula;
import dev.plusminus.stats.Quantile;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.Cast;
import org.apache.spark.sql.catalyst.expressions.Divide;
import org.apache.spark.sql.catalyst.expressions.ExprId;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.expressions.Log2;
import org.apache.spark.sql.catalyst.expressions.MakeDecimal;
import org.apache.spark.sql.catalyst.expressions.Multiply;
import org.apache.spark.sql.catalyst.expressions.Not;
import org.apache.spark.sql.catalyst.expressions.RoundBase;
import org.apache.spark.sql.catalyst.expressions.aggregate.Average;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.IntegralType;
import org.apache.spark.sql.types.NumericType;

/**
 * Restates Spark's expressions of aggregates as {@link Estimand}s. They give the intervals, and
 * Spark the values.
 */
public final class Estimands {
  private static final Set<Integer> SIDES = Set.of(-1, 0, 1);
  private static final Formula.Constant ZERO = new Formula.Constant(0);

  private final Map<ExprId, AggregateCall> calls = new HashMap<>();

  private final Obstacles obstacles;

  Estimands(List<AggregateCall> calls, Obstacles obstacles) {
    this.obstacles = obstacles;
    calls.forEach(call -> this.calls.put(call.call().resultId(), call));
  }

  boolean aggregates(Expression expression) {
    return expression.exists(
        part -> part instanceof Attribute column && calls.containsKey(column.exprId()));
  }

  /**
   * An expression without the roundings and casts that it ends in. Those keep order, so an interval
   * goes through them by its ends.
   */
  public static Expression core(Expression expression) {
    boolean keepsOrder =
        expression instanceof RoundBase
            || (expression instanceof Cast cast
                && cast.dataType() instanceof NumericType
                && cast.child().dataType() instanceof NumericType);
    return keepsOrder ? core(expression.children().head()) : expression;
  }

  /**
   * What an expression gives where its {@link #core} comes to a figure. It fails if a type has no
   * room for that.
   */
  public static Expression at(Expression expression, double figure) {
    if (core(expression) == expression) {
      return Expressions.number(figure, expression.dataType());
    }
    Expression operand = at(expression.children().head(), figure);
    return expression instanceof RoundBase round
        ? round.withNewChildren(Scala.seq(List.of(operand, round.right())))
        : Expressions.strictCast(operand, expression.dataType());
  }

  /** With room for the digits that a decimal loses. */
  Estimand of(Expression expression) {
    Estimand plain = unrounded(expression);
    boolean divides =
        expression instanceof Divide
            || (expression instanceof Multiply product && !Measures.keepsAllDigits(product))
            || (expression instanceof Attribute column
                && requireNonNull(calls.get(column.exprId())).call().aggregateFunction()
                    instanceof Average);
    return divides && expression.dataType() instanceof DecimalType type
        ? rounded(plain, type.scale())
        : plain;
  }

  /** As if its own result kept all digits. */
  Estimand unrounded(Expression expression) {
    if (!aggregates(expression)) {
      return constant(expression, obstacles);
    }
    if (!(expression.dataType() instanceof NumericType)) {
      return obstacles.standIn(
          "an expression of aggregates gives "
              + expression.dataType().simpleString()
              + ", which has no interval");
    }
    return expression instanceof Attribute column
        ? requireNonNull(calls.get(column.exprId())).estimand()
        : function(expression);
  }

  static Formula.Constant constant(Expression expression, Obstacles obstacles) {
    Object value =
        expression instanceof Literal && expression.dataType() instanceof NumericType
            ? Expressions.toDouble(expression).eval(null)
            : null;
    if (!(value instanceof Double number) || !Double.isFinite(number)) {
      return obstacles.standIn(
          "an aggregate is combined with a key, a subquery or a null, and not with a number");
    }
    return new Formula.Constant(number);
  }

  private Estimand function(Expression call) {
    List<Expression> operands = Scala.list(call.children());
    IntFunction<Estimand> operand = i -> of(operands.get(i));
    return switch (call.getClass().getSimpleName()) {
      case "Add" -> combine(Formula.Operator.ADD, operand.apply(0), operand.apply(1));
      case "Subtract" -> combine(Formula.Operator.SUBTRACT, operand.apply(0), operand.apply(1));
      case "Multiply" -> combine(Formula.Operator.MULTIPLY, operand.apply(0), operand.apply(1));
      case "Divide" -> combine(Formula.Operator.DIVIDE, operand.apply(0), operand.apply(1));
      case "Pow" -> combine(Formula.Operator.POWER, operand.apply(0), operand.apply(1));
      case "Coalesce" ->
          operands.stream()
              .skip(1)
              .filter(this::aggregates)
              .map(this::of)
              .reduce(
                  operand.apply(0),
                  (first, later) -> combine(Formula.Operator.COALESCE, first, later));
      case "UnaryPositive",
          "TryEval",
          "KnownNotNull",
          "KnownNullable",
          "KnownFloatingPointNormalized",
          "NormalizeNaNAndZero" ->
          operand.apply(0);
      case "UnaryMinus" -> combine(Formula.Operator.SUBTRACT, ZERO, operand.apply(0));
      case "Abs" -> combine(Formula.Operator.ABS, operand.apply(0), ZERO);
      case "Sqrt" -> combine(Formula.Operator.POWER, operand.apply(0), new Formula.Constant(0.5));
      case "Exp" -> combine(Formula.Operator.POWER, new Formula.Constant(Math.E), operand.apply(0));
      case "Log" -> combine(Formula.Operator.LOG, operand.apply(0), ZERO);
      case "Log10", "Log2" ->
          combine(
              Formula.Operator.DIVIDE,
              combine(Formula.Operator.LOG, operand.apply(0), ZERO),
              new Formula.Constant(Math.log(call instanceof Log2 ? 2 : 10)));
      case "Round", "BRound" ->
          rounded(operand.apply(0), (int) constant(operands.get(1), obstacles).value());
      case "MakeDecimal" ->
          combine(
              Formula.Operator.DIVIDE,
              operand.apply(0),
              new Formula.Constant(Math.pow(10, ((MakeDecimal) call).scale())));
      case "Cast", "CheckOverflow" ->
          cast(operand.apply(0), operands.get(0).dataType(), call.dataType());
      case "If", "CaseWhen" -> guarded(call, operands);
      default -> noInterval(call);
    };
  }

  private Formula noInterval(Expression call) {
    return obstacles.standIn(
        "no interval follows through " + call.prettyName() + " of an aggregate");
  }

  /** One comparison that chooses between a formula and a constant, as nullif does. */
  private Formula guarded(Expression call, List<Expression> operands) {
    boolean standsIfTrue = aggregates(operands.get(1));
    Optional<Expression> otherwise =
        standsIfTrue ? operands.stream().skip(2).findFirst() : Optional.of(operands.get(1));
    if (operands.size() > 3
        || (!standsIfTrue && (operands.size() < 3 || !aggregates(operands.get(2))))
        || otherwise.filter(other -> !(other instanceof Literal)).isPresent()) {
      return noInterval(call);
    }
    Questions.Condition.Comparison test = comparison(operands.get(0), !standsIfTrue).orElse(null);
    if (test == null) {
      return noInterval(call);
    }
    Formula difference =
        formula(
            combine(
                Formula.Operator.SUBTRACT,
                test.estimand(),
                new Formula.Constant(test.threshold())));
    // A number that only small groups get would hide them from the check for such queries.
    if (Math.abs(difference.ofNoRows()) > 0
        && otherwise.filter(other -> other.eval(null) != null).isPresent()) {
      return noInterval(call);
    }
    return new Formula.Provided(
        formula(of(operands.get(standsIfTrue ? 1 : 2))), difference, test.sides());
  }

  /** Empty unless the test compares two numbers. */
  Optional<Questions.Condition.Comparison> comparison(Expression test, boolean negated) {
    Set<Integer> sides =
        switch (test.getClass().getSimpleName()) {
          case "LessThan" -> Set.of(-1);
          case "LessThanOrEqual" -> Set.of(-1, 0);
          case "GreaterThan" -> Set.of(1);
          case "GreaterThanOrEqual" -> Set.of(0, 1);
          case "EqualTo" -> Set.of(0);
          default -> Set.of();
        };
    if (sides.isEmpty() || !aggregates(test)) {
      return test instanceof Not not ? comparison(not.child(), !negated) : Optional.empty();
    }
    Estimand left = of(test.children().head());
    Estimand right = of(test.children().last());
    int turn = left instanceof Formula.Constant ? -1 : 1;
    Set<Integer> passing =
        SIDES.stream()
            .filter(side -> sides.contains(turn * side) != negated)
            .collect(Collectors.toSet());
    if (left instanceof Formula.Constant threshold) {
      return Optional.of(new Questions.Condition.Comparison(right, threshold.value(), passing));
    }
    return Optional.of(
        right instanceof Formula.Constant threshold
            ? new Questions.Condition.Comparison(left, threshold.value(), passing)
            : new Questions.Condition.Comparison(
                combine(Formula.Operator.SUBTRACT, left, right), 0, passing));
  }

  /** A narrowing cast stands only within the range of its type. */
  private Estimand cast(Estimand operand, DataType from, DataType type) {
    if (Cast.canUpCast(from, type)
        || !(type instanceof DecimalType || type instanceof IntegralType)) {
      return operand;
    }
    double most =
        type instanceof DecimalType decimal
            ? Math.pow(10, decimal.precision() - decimal.scale()) - Math.pow(10, -decimal.scale())
            : Math.pow(2, Byte.SIZE * type.defaultSize() - 1) - 1;
    Formula plain = formula(operand);
    Formula cut =
        type instanceof DecimalType decimal
            ? rounded(plain, decimal.scale())
            : new Formula.Rounded(plain, from instanceof IntegralType ? 0 : 1);
    Formula below =
        new Formula.Provided(
            cut,
            new Formula.Call(Formula.Operator.SUBTRACT, plain, new Formula.Constant(most)),
            Set.of(-1));
    return new Formula.Provided(
        below,
        new Formula.Call(Formula.Operator.ADD, plain, new Formula.Constant(most)),
        Set.of(1));
  }

  private Formula rounded(Estimand operand, int scale) {
    return new Formula.Rounded(formula(operand), Math.pow(10, -scale) / 2);
  }

  private Estimand combine(Formula.Operator operator, Estimand left, Estimand right) {
    if (left instanceof Quantile quantile && right instanceof Formula.Constant constant) {
      double value = constant.value();
      if (operator == Formula.Operator.ADD || operator == Formula.Operator.SUBTRACT) {
        return quantile.times(1, operator == Formula.Operator.SUBTRACT ? -value : value);
      }
      if (value != 0
          && (operator == Formula.Operator.MULTIPLY || operator == Formula.Operator.DIVIDE)) {
        return quantile.times(operator == Formula.Operator.DIVIDE ? 1 / value : value, 0);
      }
    }
    if (left instanceof Formula.Constant constant && right instanceof Quantile quantile) {
      if (operator == Formula.Operator.SUBTRACT) {
        return quantile.times(-1, constant.value());
      }
      if (operator == Formula.Operator.ADD || operator == Formula.Operator.MULTIPLY) {
        return combine(operator, right, left);
      }
    }
    return new Formula.Call(operator, formula(left), formula(right));
  }

  private Formula formula(Estimand estimand) {
    if (estimand instanceof Formula formula) {
      return formula;
    }
    return obstacles.standIn(
        "a quantile is sampled only by itself, or scaled and shifted by numbers");
  }
}
