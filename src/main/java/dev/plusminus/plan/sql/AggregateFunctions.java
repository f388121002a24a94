package dev.plusminus.plan.sql;

import dev.plusminus.plan.scan.Expressions;
import dev.plusminus.spark.Scala;
import dev.plusminus.stats.Aggregate;
import dev.plusminus.stats.Estimand;
import dev.plusminus.stats.Formula;
import dev.plusminus.stats.Quantile;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.IsNotNull;
import org.apache.spark.sql.catalyst.expressions.UnaryMinus;
import org.apache.spark.sql.catalyst.expressions.UnscaledValue;
import org.apache.spark.sql.catalyst.expressions.aggregate.AggregateExpression;
import org.apache.spark.sql.catalyst.expressions.aggregate.ApproximatePercentile;
import org.apache.spark.sql.catalyst.expressions.aggregate.Percentile;
import org.apache.spark.sql.catalyst.expressions.aggregate.PercentileDisc;
import org.apache.spark.sql.types.NumericType;

/**
 * The aggregate functions that a sample can answer. Each is one entry, which says what it is made
 * of.
 */
final class AggregateFunctions {
  /** By the name of Spark's class. */
  private static final Map<String, Function<AggregateFunctions, Estimand>> DEFINED =
      new ConcurrentHashMap<>();

  static {
    define(call -> call.plain(Aggregate.SUM, call.operand(0)), "Sum");
    define(call -> call.plain(Aggregate.MEAN, call.operand(0)), "Average");
    define(call -> call.covariance(0, 0, 1), "VarianceSamp");
    define(call -> call.covariance(0, 0, 0), "VariancePop");
    define(call -> root(call.covariance(0, 0, 1)), "StddevSamp");
    define(call -> root(call.covariance(0, 0, 0)), "StddevPop");
    define(call -> call.covariance(0, 1, 1), "CovSample");
    define(call -> call.covariance(0, 1, 0), "CovPopulation");
    define(AggregateFunctions::correlation, "Corr");
    define(AggregateFunctions::quantile, "Percentile", "PercentileDisc", "ApproximatePercentile");
  }

  private final Expression function;
  private final List<Expression> filter;
  private final Measures measures;
  private final Obstacles obstacles;

  private AggregateFunctions(AggregateExpression call, Measures measures, Obstacles obstacles) {
    this.function = call.aggregateFunction();
    this.filter = Scala.list(call.filter().toList());
    this.measures = measures;
    this.obstacles = obstacles;
  }

  /** Adds functions of numbers. */
  static void define(Function<AggregateFunctions, Estimand> definition, String... classes) {
    Arrays.stream(classes).forEach(name -> DEFINED.put(name, definition));
  }

  /** What a sample estimates for a call. It adds what that takes from each row to the measures. */
  static Estimand estimand(AggregateExpression call, Measures measures, Obstacles obstacles) {
    AggregateFunctions own = new AggregateFunctions(call, measures, obstacles);
    String kind = own.function.getClass().getSimpleName();
    String refusal = "no sample can answer " + own.function.prettyName();
    if (call.isDistinct()) {
      return obstacles.standIn(refusal + "(DISTINCT)");
    }
    if (kind.equals("Count")) {
      return new Formula.Plain(
          Aggregate.COUNT, measures.counting(own.whereAllAreThere()), OptionalInt.of(0));
    }
    if (own.function.children().isEmpty()
        || !(own.operand(0).dataType() instanceof NumericType)
        || !(call.dataType() instanceof NumericType)) {
      return obstacles.standIn(refusal + " as " + call.dataType().simpleString());
    }
    return DEFINED.getOrDefault(kind, any -> obstacles.standIn(refusal)).apply(own);
  }

  private Expression operand(int place) {
    return Scala.list(function.children()).get(place);
  }

  /** The call's filter, and that no operand is null. */
  private List<Expression> whereAllAreThere() {
    return Stream.concat(
            filter.stream(),
            Scala.list(function.children()).stream()
                .filter(Expression::nullable)
                .map(IsNotNull::new))
        .toList();
  }

  /**
   * Spark adds a short decimal up in units of its last digit. The measure is the decimal all the
   * same.
   */
  private Formula plain(Aggregate aggregate, Expression x) {
    return x instanceof UnscaledValue whole
        ? new Formula.Call(
            Formula.Operator.MULTIPLY,
            plain(aggregate, whole.child()),
            new Formula.Constant(Math.pow(10, Measures.decimals(whole.child()).orElseThrow())))
        : new Formula.Plain(aggregate, measures.of(x, x, filter), Measures.decimals(x));
  }

  /** That of two operands, with the divisor N − {@code lost}, in the rows that have all of them. */
  Formula covariance(int first, int second, int lost) {
    boolean usesAll = first != second || function.children().size() == 1;
    return new Formula.Covariance(
        measures.of(operand(first), operand(second), usesAll ? filter : whereAllAreThere()), lost);
  }

  private static Formula root(Formula operand) {
    return new Formula.Call(Formula.Operator.POWER, operand, new Formula.Constant(0.5));
  }

  private Formula correlation() {
    Formula spreads =
        new Formula.Call(
            Formula.Operator.MULTIPLY, root(covariance(0, 0, 0)), root(covariance(1, 1, 0)));
    return new Formula.Call(Formula.Operator.DIVIDE, covariance(0, 1, 0), spreads);
  }

  private Estimand quantile() {
    double share = Estimands.constant(operand(1), obstacles).value();
    if (share <= 0 || share >= 1) {
      return obstacles.standIn("no sample can answer the least or greatest value");
    }
    if (function instanceof Percentile plain
        && !(plain.frequencyExpression().foldable()
            && Estimands.constant(plain.frequencyExpression(), obstacles).value() == 1)) {
      return obstacles.standIn("percentile has a frequency");
    }
    boolean reversed =
        (function instanceof PercentileDisc one && one.reverse())
            || (function instanceof Percentile plain && plain.reverse());
    Expression x = reversed ? new UnaryMinus(Expressions.toDouble(operand(0))) : operand(0);
    return new Quantile(
        measures.sketchOf(x, filter),
        share,
        function instanceof Percentile,
        function instanceof ApproximatePercentile,
        reversed ? -1 : 1,
        0);
  }
}
