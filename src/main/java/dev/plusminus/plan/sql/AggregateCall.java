package dev.plusminus.plan.sql;

import dev.plusminus.plan.query.Definitions;
import dev.plusminus.plan.query.Expressions;
import dev.plusminus.spark.Scala;
import dev.plusminus.stats.Estimand;
import dev.plusminus.stats.Formula;
import dev.plusminus.stats.GroupSample;
import dev.plusminus.stats.Mean;
import dev.plusminus.stats.Quantile;
import java.math.BigDecimal;
import java.util.List;
import java.util.OptionalInt;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.IsNotNull;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.expressions.UnaryMinus;
import org.apache.spark.sql.catalyst.expressions.UnscaledValue;
import org.apache.spark.sql.catalyst.expressions.aggregate.AggregateExpression;
import org.apache.spark.sql.catalyst.expressions.aggregate.ApproximatePercentile;
import org.apache.spark.sql.catalyst.expressions.aggregate.Average;
import org.apache.spark.sql.catalyst.expressions.aggregate.Percentile;
import org.apache.spark.sql.catalyst.expressions.aggregate.PercentileDisc;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.Decimal;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.NumericType;
import org.jspecify.annotations.Nullable;

/** One call of an aggregate function, and what a sample estimates for it. */
record AggregateCall(AggregateExpression call, Estimand estimand) {
  /** Adds what it takes from each row to the measures. Throws {@link NeedsScan}. */
  static AggregateCall of(AggregateExpression call, Measures measures) {
    return new AggregateCall(call, estimand(call, measures));
  }

  private static Estimand estimand(AggregateExpression call, Measures measures) {
    String name = call.aggregateFunction().prettyName();
    if (call.isDistinct()) {
      throw new NeedsScan("no sample can answer " + name + "(DISTINCT)");
    }
    List<Expression> filter = Scala.list(call.filter().toList());
    List<Expression> operands = Scala.list(call.aggregateFunction().children());
    String kind = call.aggregateFunction().getClass().getSimpleName();
    if (kind.equals("Count")) {
      Stream<Expression> tests = operands.stream().filter(Expression::nullable).map(IsNotNull::new);
      return new Formula.Plain(
          new dev.plusminus.stats.Count(),
          measures.counting(Stream.concat(filter.stream(), tests).toList()),
          OptionalInt.of(0));
    }
    if (operands.isEmpty()
        || !(operands.get(0).dataType() instanceof NumericType)
        || !(call.dataType() instanceof NumericType)) {
      throw new NeedsScan("no sample can answer " + name + " as " + call.dataType().simpleString());
    }
    Expression x = operands.get(0);
    return switch (kind) {
      case "Sum" -> plain(new dev.plusminus.stats.Sum(), x, filter, measures);
      case "Average" -> plain(new Mean(), x, filter, measures);
      case "VarianceSamp", "VariancePop" ->
          new Formula.Covariance(measures.of(x, x, filter), lost(kind));
      case "StddevSamp", "StddevPop" ->
          root(new Formula.Covariance(measures.of(x, x, filter), lost(kind)));
      case "CovSample", "CovPopulation" ->
          new Formula.Covariance(measures.of(x, operands.get(1), filter), lost(kind));
      case "Corr" -> correlation(x, operands.get(1), filter, measures);
      case "Percentile", "PercentileDisc", "ApproximatePercentile" ->
          quantile(call.aggregateFunction(), operands, filter, measures);
      default -> throw new NeedsScan("no sample can answer " + name);
    };
  }

  /**
   * Spark adds a short decimal up in units of its last digit. The measure is the decimal all the
   * same.
   */
  private static Formula plain(
      dev.plusminus.stats.Aggregate aggregate,
      Expression x,
      List<Expression> filter,
      Measures measures) {
    return x instanceof UnscaledValue whole
        ? new Formula.Call(
            Formula.Operator.MULTIPLY,
            plain(aggregate, whole.child(), filter, measures),
            new Formula.Constant(Math.pow(10, Measures.decimals(whole.child()).orElseThrow())))
        : new Formula.Plain(aggregate, measures.of(x, x, filter), Measures.decimals(x));
  }

  private static int lost(String kind) {
    return kind.contains("Samp") ? 1 : 0;
  }

  private static Formula root(Formula operand) {
    return new Formula.Call(Formula.Operator.POWER, operand, new Formula.Constant(0.5));
  }

  private static Formula correlation(
      Expression x, Expression y, List<Expression> filter, Measures measures) {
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

  private static Quantile quantile(
      Expression function, List<Expression> operands, List<Expression> filter, Measures measures) {
    double share = Estimands.constant(operands.get(1)).value();
    if (share <= 0 || share >= 1) {
      throw new NeedsScan("no sample can answer the least or greatest value");
    }
    if (function instanceof Percentile plain
        && !(plain.frequencyExpression().foldable()
            && Estimands.constant(plain.frequencyExpression()).value() == 1)) {
      throw new NeedsScan("percentile has a frequency");
    }
    boolean reversed =
        (function instanceof PercentileDisc one && one.reverse())
            || (function instanceof Percentile plain && plain.reverse());
    Expression x =
        reversed ? new UnaryMinus(Expressions.toDouble(operands.get(0))) : operands.get(0);
    return new Quantile(
        measures.sketchOf(x, filter),
        share,
        function instanceof Percentile,
        function instanceof ApproximatePercentile,
        reversed ? -1 : 1,
        0);
  }

  /**
   * The call's result in a group, as Spark stores it. Where the group's sum is exact, Spark
   * finishes the call from that.
   */
  @Nullable Object result(GroupSample group, double estimate) {
    Formula.Plain plain =
        estimand instanceof Formula formula
                && formula.leaves().findFirst().orElseThrow() instanceof Formula.Plain own
                && !(own.aggregate() instanceof dev.plusminus.stats.Count)
            ? own
            : null;
    if (!Double.isFinite(estimate) || (plain != null && plain.rows(group) == 0)) {
      return null;
    }
    BigDecimal sum = plain == null ? null : plain.exactSum(group).orElse(null);
    if (plain == null || sum == null) {
      return Expressions.number(estimate, call.dataType()).eval(null);
    }
    Expression total =
        new Literal(
            Decimal.apply(estimand == plain ? sum : new BigDecimal(sum.unscaledValue())),
            DecimalType.apply(DecimalType.MAX_PRECISION(), estimand == plain ? sum.scale() : 0));
    if (!(call.aggregateFunction() instanceof Average mean)) {
      return Expressions.strictCast(total, call.dataType()).eval(null);
    }
    Definitions buffer = new Definitions(List.of());
    buffer.define(mean.sum(), Expressions.strictCast(total, mean.sum().dataType()));
    buffer.define(mean.count(), Expressions.number(plain.rows(group), DataTypes.LongType));
    return buffer.inline(mean.evaluateExpression()).eval(null);
  }
}
