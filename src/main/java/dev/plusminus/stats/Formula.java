package dev.plusminus.stats;

import java.math.BigDecimal;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.DoubleBinaryOperator;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;

/**
 * An aggregate function as arithmetic on totals, which the delta method makes linear. NaN stands
 * for SQL's null.
 */
public sealed interface Formula extends Estimand {
  /** Estimates it. Adds to {@code poles} the parts near whose zero it is far from linear. */
  Linear on(GroupSample group, List<Linear> poles);

  /** The aggregates that it is made of. */
  default Stream<Formula> leaves() {
    return Stream.of(this);
  }

  /** The measures of those, each once. */
  default List<Integer> measures() {
    return leaves()
        .map(leaf -> leaf instanceof Plain plain ? plain.measure : ((Covariance) leaf).measure)
        .distinct()
        .toList();
  }

  /** So many times the total of a measure. The factor is above 0. */
  record Total(int measure, double factor) {}

  /** Empty unless it is such a total. */
  default Optional<Total> total() {
    if (this instanceof Plain plain) {
      return Optional.of(new Total(plain.measure, 1)).filter(any -> plain.aggregate.isTotal());
    }
    return this instanceof Call call
            && call.operator == Operator.MULTIPLY
            && call.right instanceof Constant by
            && by.value > 0
        ? call.left.total().map(own -> new Total(own.measure, own.factor * by.value))
        : Optional.empty();
  }

  @Override
  default boolean isTotal() {
    return total().isPresent();
  }

  record Constant(double value) implements Formula {
    @Override
    public Linear on(GroupSample group, List<Linear> poles) {
      return Linear.known(value);
    }

    @Override
    public Stream<Formula> leaves() {
      return Stream.empty();
    }
  }

  /**
   * The mean, the sum or the count of a measure.
   *
   * @param decimals those of the measure's values; empty for floating-point numbers
   */
  record Plain(Aggregate aggregate, int measure, OptionalInt decimals) implements Formula {
    /** Spark's own sum of doubles changes by about this share with the order of its additions. */
    private static final double AS_GOOD_AS_EXACT = 1e-9;

    /**
     * The sum of the values with all its digits, if no block was drawn for it and none lost a
     * digit.
     */
    public Optional<BigDecimal> exactSum(GroupSample group) {
      return decimals.isPresent() && group.isOnlyInWholeStrata()
          ? group.unscaledSum(measure).map(sum -> new BigDecimal(sum, decimals.getAsInt()))
          : Optional.empty();
    }

    /** The rows that have a value. */
    public double rows(GroupSample group) {
      return group.total(block -> block.count(measure));
    }

    /**
     * How far adding in doubles may have moved the sum. Beside an error of sampling that is
     * nothing.
     */
    private double errorOfSum(GroupSample group, double sum) {
      if (!group.isOnlyInWholeStrata()) {
        return 0;
      }
      double error = group.total(block -> block.errorOfSum(measure));
      return decimals.isEmpty() && error <= AS_GOOD_AS_EXACT * Math.abs(sum) ? 0 : error;
    }

    @Override
    public Linear on(GroupSample group, List<Linear> poles) {
      boolean counts = aggregate == Aggregate.COUNT;
      if (counts && group.knownCount(measure).isPresent()) {
        return Linear.known((double) group.knownCount(measure).get());
      }
      double rows = rows(group);
      if (rows == 0) {
        return new Linear(aggregate.ofNoRows(), block -> block.count(measure), 0, 0);
      }
      double origin =
          group
              .blocks()
              .filter(block -> block.count(measure) > 0)
              .findFirst()
              .orElseThrow()
              .mean(measure);
      Totals totals =
          new Totals(
              rows,
              origin,
              group.total(block -> block.count(measure) * (block.mean(measure) - origin)));
      Aggregate.Residual residual = aggregate.residual(totals);

      Optional<BigDecimal> exact = counts ? Optional.empty() : exactSum(group);
      double divisor = aggregate.isTotal() ? 1 : rows;
      return new Linear(
          exact.map(sum -> sum.doubleValue() / divisor).orElse(aggregate.estimate(totals)),
          block -> residual.of(block.count(measure), block.mean(measure)) / residual.divisor(),
          group.informative(block -> block.count(measure) > 0 && block.mean(measure) != 0),
          counts || exact.isPresent() ? 0 : errorOfSum(group, totals.sum()) / divisor);
    }
  }

  /** The covariance of a measure's two numbers, with the divisor N − {@code lost}. */
  record Covariance(int measure, int lost) implements Formula {
    @Override
    public Linear on(GroupSample group, List<Linear> poles) {
      double rows = group.total(block -> block.count(measure));
      double x = group.total(block -> block.count(measure) * block.mean(measure)) / rows;
      double y = group.total(block -> block.count(measure) * block.otherMean(measure)) / rows;
      // A deviation within the rounding of the mean is none, so that a constant has no variance.
      DoubleBinaryOperator from =
          (mean, own) -> Math.abs(own - mean) <= 0x1p-44 * Math.abs(mean) ? 0 : own - mean;
      ToDoubleFunction<GroupTotals> products =
          block ->
              block.coMoment(measure)
                  + block.count(measure)
                      * from.applyAsDouble(x, block.mean(measure))
                      * from.applyAsDouble(y, block.otherMean(measure));
      double sum = group.total(products);
      return new Linear(
          rows > lost ? sum / (rows - lost) : Double.NaN,
          block ->
              (products.applyAsDouble(block) - block.count(measure) * sum / rows) / (rows - lost),
          group.informative(block -> products.applyAsDouble(block) != 0),
          0);
    }
  }

  /** A function of two formulas. */
  record Call(Operator operator, Formula left, Formula right) implements Formula {
    @Override
    public Linear on(GroupSample group, List<Linear> poles) {
      List<Linear> operands = List.of(left.on(group, poles), right.on(group, poles));
      double a = operands.get(0).value();
      double b = operands.get(1).value();
      operator.pole().ifPresent(place -> poles.add(operands.get(place)));
      return Linear.of(operator.apply(a, b), operands, operator.slopes(a, b));
    }

    @Override
    public Stream<Formula> leaves() {
      return Stream.concat(left.leaves(), right.leaves());
    }
  }
}
