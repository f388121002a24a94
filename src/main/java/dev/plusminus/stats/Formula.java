package dev.plusminus.stats;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.function.DoubleBinaryOperator;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;

/** Arithmetic on aggregates, which the delta method makes linear. NaN stands for SQL's null. */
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

  /** So many times the total of a measure, but for rounding. The factor is above 0. */
  record Total(int measure, double factor) {}

  /** Empty unless it is such a total. */
  default Optional<Total> total() {
    if (this instanceof Plain plain) {
      return Optional.of(new Total(plain.measure, 1)).filter(any -> plain.aggregate.isTotal());
    }
    if (!(this instanceof Call call)) {
      return this instanceof Rounded rounded
          ? rounded.operand.total()
          : this instanceof Provided provided ? provided.operand.total() : Optional.empty();
    }
    boolean scales =
        call.operator == Operator.MULTIPLY
            || (call.operator == Operator.DIVIDE && call.right instanceof Constant);
    return scales
            && (call.right instanceof Constant ? call.right : call.left) instanceof Constant by
            && by.value > 0
        ? (call.right instanceof Constant ? call.left : call.right)
            .total()
            .map(own -> new Total(own.measure, call.operator.apply(own.factor, by.value)))
        : Optional.empty();
  }

  record Constant(double value) implements Formula {
    @Override
    public Linear on(GroupSample group, List<Linear> poles) {
      return Linear.known(value);
    }

    @Override
    public double ofNoRows() {
      return value;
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

    @Override
    public double ofNoRows() {
      return aggregate.isTotal() ? 0 : Double.NaN;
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

    @Override
    public double ofNoRows() {
      return Double.NaN;
    }
  }

  /** A formula that SQL moves by up to {@code error} as it rounds. */
  record Rounded(Formula operand, double error) implements Formula {
    @Override
    public Linear on(GroupSample group, List<Linear> poles) {
      Linear plain = operand.on(group, poles);
      return new Linear(
          plain.value(), plain.residual(), plain.informative(), plain.rounding() + error);
    }

    @Override
    public double ofNoRows() {
      return operand.ofNoRows();
    }

    @Override
    public Stream<Formula> leaves() {
      return operand.leaves();
    }
  }

  /**
   * A formula that stands only while another is on one of some sides of zero: −1 below, 0 at, 1
   * above. What else it gives is for Spark to say.
   */
  record Provided(Formula operand, Formula test, Set<Integer> sides) implements Formula {
    @Override
    public Linear on(GroupSample group, List<Linear> poles) {
      Linear plain = operand.on(group, poles);
      Linear tested = test.on(group, poles);
      poles.add(tested);
      boolean stands =
          !Double.isNaN(tested.value()) && sides.contains((int) Math.signum(tested.value()));
      return Linear.of(stands ? plain.value() : Double.NaN, 1, plain, 0, Linear.known(0));
    }

    @Override
    public double ofNoRows() {
      return operand.ofNoRows();
    }

    @Override
    public Stream<Formula> leaves() {
      return Stream.concat(operand.leaves(), test.leaves());
    }
  }

  /** A function of two formulas. One that takes a single operand ignores the right. */
  record Call(Operator operator, Formula left, Formula right) implements Formula {
    public Call(Operator operator, Formula operand) {
      this(operator, operand, new Constant(0));
    }

    @Override
    public Linear on(GroupSample group, List<Linear> poles) {
      Linear first = left.on(group, poles);
      Linear second = right.on(group, operator == Operator.COALESCE ? new ArrayList<>() : poles);
      double a = first.value();
      double b = second.value();
      double value = operator.apply(a, b);
      switch (operator) {
        case DIVIDE -> poles.add(second);
        case POWER, LOG, ABS -> poles.add(first);
        default -> {}
      }
      return switch (operator) {
        case ADD -> Linear.of(value, 1, first, 1, second);
        case SUBTRACT -> Linear.of(value, 1, first, -1, second);
        case MULTIPLY -> Linear.of(value, b, first, a, second);
        case DIVIDE -> Linear.of(value, 1 / b, first, -value / b, second);
        case POWER -> Linear.of(value, b * Math.pow(a, b - 1), first, value * Math.log(a), second);
        case LOG -> Linear.of(value, 1 / a, first, 0, second);
        case ABS -> Linear.of(value, Math.signum(a), first, 0, second);
        case COALESCE -> Linear.of(value, 1, first, 0, Linear.known(0));
      };
    }

    @Override
    public double ofNoRows() {
      return operator.apply(left.ofNoRows(), right.ofNoRows());
    }

    @Override
    public Stream<Formula> leaves() {
      return Stream.concat(left.leaves(), right.leaves());
    }
  }

  enum Operator {
    ADD,
    SUBTRACT,
    MULTIPLY,
    DIVIDE,
    POWER,
    LOG,
    ABS,
    COALESCE;

    double apply(double a, double b) {
      return switch (this) {
        case ADD -> a + b;
        case SUBTRACT -> a - b;
        case MULTIPLY -> a * b;
        case DIVIDE -> a / b;
        case POWER -> Math.pow(a, b);
        case LOG -> Math.log(a);
        case ABS -> Math.abs(a);

        // Whether an operand that came to no number is null or an error is for Spark to say.
        case COALESCE -> a;
      };
    }
  }
}
