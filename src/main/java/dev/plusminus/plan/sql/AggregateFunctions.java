package dev.plusminus.plan.sql;

import dev.plusminus.plan.remainder.Obstacles;
import dev.plusminus.plan.scan.Expressions;
import dev.plusminus.spark.Scala;
import dev.plusminus.stats.Aggregate;
import dev.plusminus.stats.Estimand;
import dev.plusminus.stats.Formula;
import dev.plusminus.stats.Operator;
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
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.expressions.UnaryMinus;
import org.apache.spark.sql.catalyst.expressions.UnscaledValue;
import org.apache.spark.sql.catalyst.expressions.aggregate.AggregateExpression;
import org.apache.spark.sql.catalyst.expressions.aggregate.ApproximatePercentile;
import org.apache.spark.sql.catalyst.expressions.aggregate.HyperLogLogPlusPlus;
import org.apache.spark.sql.catalyst.expressions.aggregate.Max;
import org.apache.spark.sql.catalyst.expressions.aggregate.Min;
import org.apache.spark.sql.catalyst.expressions.aggregate.Percentile;
import org.apache.spark.sql.catalyst.expressions.aggregate.PercentileDisc;
import org.apache.spark.sql.catalyst.util.ArrayData;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.NumericType;

/**
 * The aggregate functions that a sample can answer. Each is one entry, which says what it is made
 * of.
 */
final class AggregateFunctions {
  /** By the name of Spark's class. */
  private static final Map<String, Function<AggregateFunctions, List<Estimand>>> DEFINED =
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
    Stream.of("Percentile", "PercentileDisc", "ApproximatePercentile")
        .forEach(name -> DEFINED.put(name, AggregateFunctions::quantiles));
  }

  private final Expression function;
  private final List<Expression> filter;
  private final Measures measures;

  private AggregateFunctions(AggregateExpression call, Measures measures) {
    this.function = call.aggregateFunction();
    this.filter = Scala.list(call.filter().toList());
    this.measures = measures;
  }

  /** Adds functions of numbers. */
  static void define(Function<AggregateFunctions, Estimand> definition, String... classes) {
    Arrays.stream(classes).forEach(name -> DEFINED.put(name, definition.andThen(List::of)));
  }

  /**
   * What a sample estimates for a call: one number, or those of an array; none if no sample can
   * answer it. It adds what that takes from each row to the measures.
   */
  static List<Estimand> estimands(AggregateExpression call, Measures measures) {
    AggregateFunctions own = new AggregateFunctions(call, measures);
    String kind = own.function.getClass().getSimpleName();
    if (kind.equals("Count") && !call.isDistinct()) {
      return List.of(
          new Formula.Plain(
              Aggregate.COUNT, measures.counting(own.whereAllAreThere()), OptionalInt.of(0)));
    }
    boolean isOfNumbers =
        !own.function.children().isEmpty()
            && own.operand(0).dataType() instanceof NumericType
            && (call.dataType() instanceof ArrayType array ? array.elementType() : call.dataType())
                instanceof NumericType;
    return isOfNumbers && !call.isDistinct()
        ? DEFINED.getOrDefault(kind, any -> List.of()).apply(own)
        : List.of();
  }

  /** Why a call has none, in words that follow "exact, because". */
  static String whyNot(AggregateExpression call) {
    Expression function = call.aggregateFunction();
    return Obstacles.quote(call)
        + (call.isDistinct() || function instanceof HyperLogLogPlusPlus
            ? " depends on distinct values, which no sample bounds"
            : function instanceof Min || function instanceof Max
                ? " is an extreme, which no sample bounds"
                : " has no estimate from a sample");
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
            Operator.MULTIPLY,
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
    return new Formula.Call(Operator.POWER, operand, new Formula.Constant(0.5));
  }

  private Formula correlation() {
    Formula spreads =
        new Formula.Call(Operator.MULTIPLY, root(covariance(0, 0, 0)), root(covariance(1, 1, 0)));
    return new Formula.Call(Operator.DIVIDE, covariance(0, 1, 0), spreads);
  }

  /** The least and the greatest value are no quantiles that a sample could give. */
  private List<Estimand> quantiles() {
    Object given = operand(1).foldable() ? operand(1).eval(null) : null;
    List<Double> shares =
        given instanceof ArrayData array
            ? Arrays.stream(array.toDoubleArray()).boxed().toList()
            : given instanceof Double one ? List.of(one) : List.of();
    if (shares.stream().anyMatch(share -> !(share > 0 && share < 1))
        || (function instanceof Percentile plain
            && !(plain.frequencyExpression() instanceof Literal frequency
                && frequency.value() instanceof Number times
                && times.longValue() == 1))) {
      return List.of();
    }
    boolean reversed =
        (function instanceof PercentileDisc one && one.reverse())
            || (function instanceof Percentile plain && plain.reverse());
    Expression x = reversed ? new UnaryMinus(Expressions.toDouble(operand(0))) : operand(0);
    return shares.stream()
        .<Estimand>map(
            share ->
                new Quantile(
                    measures.sketchOf(x, filter),
                    share,
                    function instanceof Percentile,
                    function instanceof ApproximatePercentile,
                    reversed ? -1 : 1))
        .toList();
  }
}
