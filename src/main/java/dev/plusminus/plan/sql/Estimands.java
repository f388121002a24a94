package dev.plusminus.plan.sql;

import dev.plusminus.plan.query.Expressions;
import dev.plusminus.plan.query.RowSteps;
import dev.plusminus.spark.Scala;
import dev.plusminus.stats.Estimand;
import dev.plusminus.stats.Formula;
import dev.plusminus.stats.Mean;
import dev.plusminus.stats.Quantile;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.Cast;
import org.apache.spark.sql.catalyst.expressions.Divide;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.InheritAnalysisRules;
import org.apache.spark.sql.catalyst.expressions.IsNotNull;
import org.apache.spark.sql.catalyst.expressions.Log2;
import org.apache.spark.sql.catalyst.expressions.Multiply;
import org.apache.spark.sql.catalyst.expressions.RuntimeReplaceable;
import org.apache.spark.sql.catalyst.expressions.UnaryMinus;
import org.apache.spark.sql.catalyst.expressions.aggregate.AggregateExpression;
import org.apache.spark.sql.catalyst.expressions.aggregate.Average;
import org.apache.spark.sql.catalyst.expressions.aggregate.Percentile;
import org.apache.spark.sql.catalyst.expressions.aggregate.PercentileCont;
import org.apache.spark.sql.catalyst.expressions.aggregate.PercentileDisc;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.IntegralType;
import org.apache.spark.sql.types.NumericType;

/** Restates Spark's expressions of aggregates as {@link Estimand}s, or throws {@link NeedsScan}. */
final class Estimands {
  private final Measures measures;

  Estimands(Measures measures) {
    this.measures = measures;
  }

  static boolean aggregates(Expression expression) {
    return expression.exists(part -> part instanceof AggregateExpression);
  }

  /** {@code rounds} is false where the caller rounds the outermost decimal itself. */
  Estimand of(Expression expression, boolean rounds) {
    if (!aggregates(expression)) {
      return constant(expression);
    }
    if (!(expression.dataType() instanceof NumericType)
        && !(expression instanceof AggregateExpression)) {
      throw new NeedsScan(
          "an expression of aggregates gives "
              + expression.dataType().simpleString()
              + ", which has no interval");
    }
    Estimand plain =
        expression instanceof AggregateExpression call
            ? aggregate(call)
            : function(expression, rounds);
    boolean divides =
        expression instanceof Divide
            || (expression instanceof Multiply product && !Measures.keepsAllDigits(product))
            || (expression instanceof AggregateExpression call
                && call.aggregateFunction() instanceof Average);
    return rounds && divides && expression.dataType() instanceof DecimalType type
        ? rounded(plain, type.scale())
        : plain;
  }

  private static Formula constant(Expression expression) {
    Object value =
        expression.foldable()
                && RowSteps.canLift(expression)
                && !expression.exists(part -> part instanceof RuntimeReplaceable)
                && expression.dataType() instanceof NumericType
            ? Expressions.toDouble(expression).eval(null)
            : null;
    if (!(value instanceof Double number) || !Double.isFinite(number)) {
      throw new NeedsScan(
          "an aggregate is combined with a key, a subquery or a null, and not with a number");
    }
    return new Formula.Constant(number);
  }

  private Estimand aggregate(AggregateExpression call) {
    String name = call.aggregateFunction().prettyName();
    if (call.isDistinct()) {
      throw new NeedsScan("no sample can answer " + name + "(DISTINCT)");
    }
    List<Expression> filter = Scala.list(call.filter().toList());
    List<Expression> operands = Scala.list(call.aggregateFunction().children());
    String kind = call.aggregateFunction().getClass().getSimpleName();
    if (kind.equals("Count") || kind.equals("CountIf")) {
      Stream<Expression> tests =
          kind.equals("CountIf")
              ? operands.stream()
              : operands.stream().filter(Expression::nullable).map(IsNotNull::new);
      return new Formula.Plain(
          new dev.plusminus.stats.Count(),
          measures.counting(Stream.concat(filter.stream(), tests).toList()));
    }
    if (operands.isEmpty()
        || !(operands.get(0).dataType() instanceof NumericType)
        || !(call.dataType() instanceof NumericType)) {
      throw new NeedsScan("no sample can answer " + name + " as " + call.dataType().simpleString());
    }
    Expression x = operands.get(0);
    return switch (kind) {
      case "Sum" -> new Formula.Plain(new dev.plusminus.stats.Sum(), measures.of(x, x, filter));
      case "Average" -> new Formula.Plain(new Mean(), measures.of(x, x, filter));
      case "VarianceSamp", "VariancePop" ->
          new Formula.Covariance(measures.of(x, x, filter), lost(kind));
      case "StddevSamp", "StddevPop" ->
          root(new Formula.Covariance(measures.of(x, x, filter), lost(kind)));
      case "CovSample", "CovPopulation" ->
          new Formula.Covariance(measures.of(x, operands.get(1), filter), lost(kind));
      case "Corr" -> correlation(x, operands.get(1), filter);
      case "Median" -> new Quantile(measures.sketchOf(x, filter), 0.5, true, 1, 0);
      case "Percentile", "PercentileCont", "PercentileDisc", "ApproximatePercentile" ->
          quantile(call, operands, filter);
      default -> throw new NeedsScan("no sample can answer " + name);
    };
  }

  private static int lost(String kind) {
    return kind.contains("Samp") ? 1 : 0;
  }

  private static Formula root(Formula operand) {
    return new Formula.Call(Formula.Operator.POWER, operand, new Formula.Constant(0.5));
  }

  private Formula correlation(Expression x, Expression y, List<Expression> filter) {
    List<Expression> both =
        Stream.concat(filter.stream(), Stream.of(new IsNotNull(x), new IsNotNull(y))).toList();
    Formula spreads =
        new Formula.Call(
            Formula.Operator.MULTIPLY,
            root(new Formula.Covariance(measures.of(x, x, both), 0)),
            root(new Formula.Covariance(measures.of(y, y, both), 0)));
    return new Formula.Call(
        Formula.Operator.DIVIDE, new Formula.Covariance(measures.of(x, y, filter), 0), spreads);
  }

  private Quantile quantile(
      AggregateExpression call, List<Expression> operands, List<Expression> filter) {
    Expression function = call.aggregateFunction();
    double share = constant(operands.get(1)).ofNoRows();
    if (share <= 0 || share >= 1) {
      throw new NeedsScan("no sample can answer the least or greatest value");
    }
    if (function instanceof Percentile plain
        && !(plain.frequencyExpression().foldable()
            && constant(plain.frequencyExpression()).ofNoRows() == 1)) {
      throw new NeedsScan("percentile has a frequency");
    }
    boolean reversed =
        (function instanceof PercentileCont between && between.reverse())
            || (function instanceof PercentileDisc one && one.reverse())
            || (function instanceof Percentile plain && plain.reverse());
    boolean interpolates = function instanceof Percentile || function instanceof PercentileCont;
    Expression x =
        reversed ? new UnaryMinus(Expressions.toDouble(operands.get(0))) : operands.get(0);
    return new Quantile(measures.sketchOf(x, filter), share, interpolates, reversed ? -1 : 1, 0);
  }

  private Estimand function(Expression call, boolean rounds) {
    List<Expression> operands =
        Scala.list(
            call instanceof InheritAnalysisRules replaced
                ? replaced.parameters()
                : call.children());
    IntFunction<Estimand> operand = i -> of(operands.get(i), true);
    Estimand zero = new Formula.Constant(0);
    return switch (call.getClass().getSimpleName()) {
      case "Add", "TryAdd" -> combine(Formula.Operator.ADD, operand.apply(0), operand.apply(1));
      case "Subtract", "TrySubtract" ->
          combine(Formula.Operator.SUBTRACT, operand.apply(0), operand.apply(1));
      case "Multiply", "TryMultiply" ->
          combine(Formula.Operator.MULTIPLY, operand.apply(0), operand.apply(1));
      case "Divide", "TryDivide" ->
          combine(Formula.Operator.DIVIDE, operand.apply(0), operand.apply(1));
      case "Pow" -> combine(Formula.Operator.POWER, operand.apply(0), operand.apply(1));
      case "NullIf" -> combine(Formula.Operator.NULL_IF, operand.apply(0), operand.apply(1));
      case "Coalesce", "Nvl" -> combine(Formula.Operator.COALESCE, operand.apply(0), zero);
      case "UnaryPositive" -> operand.apply(0);
      case "UnaryMinus" -> combine(Formula.Operator.SUBTRACT, zero, operand.apply(0));
      case "Abs" -> combine(Formula.Operator.ABS, operand.apply(0), zero);
      case "Sqrt" -> combine(Formula.Operator.POWER, operand.apply(0), new Formula.Constant(0.5));
      case "Exp" -> combine(Formula.Operator.POWER, new Formula.Constant(Math.E), operand.apply(0));
      case "Log" -> combine(Formula.Operator.LOG, operand.apply(0), zero);
      case "Log10", "Log2" ->
          combine(
              Formula.Operator.DIVIDE,
              combine(Formula.Operator.LOG, operand.apply(0), zero),
              new Formula.Constant(Math.log(call instanceof Log2 ? 2 : 10)));
      case "Round", "BRound" ->
          rounds ? rounded(operand.apply(0), (int) operand.apply(1).ofNoRows()) : operand.apply(0);
      case "Cast" -> cast((Cast) call, operand.apply(0), rounds);
      default ->
          throw new NeedsScan(
              "no interval follows through " + call.prettyName() + " of an aggregate");
    };
  }

  private static Estimand cast(Cast cast, Estimand operand, boolean rounds) {
    DataType type = cast.dataType();
    if (type instanceof DecimalType decimal) {
      return !rounds || Cast.canUpCast(cast.child().dataType(), type)
          ? operand
          : rounded(operand, decimal.scale());
    }
    return type instanceof IntegralType && !(cast.child().dataType() instanceof IntegralType)
        ? new Formula.Rounded(formula(operand), 1)
        : operand;
  }

  private static Formula rounded(Estimand operand, int scale) {
    return new Formula.Rounded(formula(operand), Math.pow(10, -scale) / 2);
  }

  static Estimand combine(Formula.Operator operator, Estimand left, Estimand right) {
    if (left instanceof Quantile quantile && right instanceof Formula.Constant constant) {
      double value = constant.value();
      if (operator == Formula.Operator.ADD
          || operator == Formula.Operator.SUBTRACT
          || operator == Formula.Operator.COALESCE) {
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

  private static Formula formula(Estimand estimand) {
    if (estimand instanceof Formula formula) {
      return formula;
    }
    throw new NeedsScan("a quantile is sampled only by itself, or scaled and shifted by numbers");
  }
}
