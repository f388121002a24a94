package dev.plusminus.plan.sql;

import dev.plusminus.engine.Abandoned;
import dev.plusminus.engine.Estimates;
import dev.plusminus.engine.Figure;
import dev.plusminus.engine.Term;
import dev.plusminus.plan.remainder.Composites;
import dev.plusminus.plan.remainder.Kind;
import dev.plusminus.plan.remainder.Obstacles;
import dev.plusminus.plan.scan.Definitions;
import dev.plusminus.plan.scan.Expressions;
import dev.plusminus.stats.Estimand;
import dev.plusminus.stats.Formula;
import dev.plusminus.stats.GroupKey;
import dev.plusminus.stats.GroupSample;
import java.math.BigDecimal;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.expressions.aggregate.AggregateExpression;
import org.apache.spark.sql.catalyst.expressions.aggregate.Average;
import org.apache.spark.sql.catalyst.expressions.aggregate.Sum;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.Decimal;
import org.apache.spark.sql.types.DecimalType;
import org.jspecify.annotations.Nullable;

/** One call of an aggregate function, and what a sample estimates for it. */
record AggregateCall(AggregateExpression call, List<Estimand> estimands) {
  Figure in(GroupKey key, Estimates estimates) {
    List<Term> terms = estimands.stream().map(estimand -> estimates.term(key, estimand)).toList();
    try {
      return Composites.result(
          IntStream.range(0, terms.size())
              .<@Nullable Object>mapToObj(
                  i -> result(estimands.get(i), estimates.sample(key), terms.get(i).value()))
              .toList(),
          terms,
          call.dataType(),
          call.aggregateFunction() instanceof Average);
    } catch (ArithmeticException e) {
      throw new Abandoned(
          Obstacles.quote(call) + " passes the range of its type; cast its operand to a wider one");
    }
  }

  Kind kind() {
    return estimands.get(0).isTotal() ? Kind.TOTAL : Kind.ESTIMATED;
  }

  /**
   * The call's result in a group, as Spark stores it. Where the group's sum is exact, Spark
   * finishes the call from that.
   */
  private @Nullable Object result(Estimand estimand, GroupSample group, double estimate) {
    Formula.Plain plain =
        (call.aggregateFunction() instanceof Average || call.aggregateFunction() instanceof Sum)
                && estimand instanceof Formula formula
            ? (Formula.Plain) formula.leaves().findFirst().orElseThrow()
            : null;
    if (!Double.isFinite(estimate) || (plain != null && plain.rows(group) == 0)) {
      return null;
    }
    BigDecimal sum = plain == null ? null : plain.exactSum(group).orElse(null);
    if (plain == null || sum == null) {
      return Expressions.number(
              estimate,
              call.dataType() instanceof ArrayType array ? array.elementType() : call.dataType())
          .eval(null);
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
