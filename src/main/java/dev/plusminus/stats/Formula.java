package dev.plusminus.stats;

import java.util.List;
import java.util.function.DoubleBinaryOperator;
import java.util.function.ToDoubleFunction;

/** Arithmetic on aggregates, which the delta method makes linear. NaN stands for SQL's null. */
public sealed interface Formula extends Estimand {
  /** Estimates it. Adds to {@code poles} the parts near whose zero it is far from linear. */
  Linear on(GroupSample group, List<Linear> poles);

  record Constant(double value) implements Formula {
    @Override
    public Linear on(GroupSample group, List<Linear> poles) {
      return Linear.known(value);
    }

    @Override
    public double ofNoRows() {
      return value;
    }
  }

  /** The mean, the sum or the count of a measure. */
  record Plain(Aggregate aggregate, int measure) implements Formula {
    @Override
    public Linear on(GroupSample group, List<Linear> poles) {
      boolean counts = aggregate instanceof Count;
      if (counts && group.knownCount(measure).isPresent()) {
        return Linear.known((double) group.knownCount(measure).get());
      }
      double rows = group.total(block -> block.count(measure));
      if (rows == 0) {
        return new Linear(aggregate.ofNoRows(), block -> 0, 0, 0, Double.POSITIVE_INFINITY);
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
              new double[] {origin},
              new double[] {
                group.total(block -> block.count(measure) * (block.mean(measure) - origin))
              });
      Aggregate.Residual residual = aggregate.residual(totals);
      double perSum = counts ? 0 : residual.perSum().get(0);
      return new Linear(
          aggregate.estimate(totals),
          block ->
              block.count(measure)
                  * (perSum * block.mean(measure) + residual.perRow())
                  / residual.divisor(),
          group.informative(block -> block.count(measure) > 0 && block.mean(measure) != 0),
          0,
          counts ? rows : Double.POSITIVE_INFINITY);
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
          0,
          Double.POSITIVE_INFINITY);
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
          plain.value(),
          plain.residual(),
          plain.informative(),
          plain.rounding() + error,
          plain.leverage());
    }

    @Override
    public double ofNoRows() {
      return operand.ofNoRows();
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
      Linear second = right.on(group, poles);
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
        case NULL_IF, COALESCE -> Linear.of(value, 1, first, 0, second);
      };
    }

    @Override
    public double ofNoRows() {
      return operator == Operator.NULL_IF || operator == Operator.COALESCE
          ? left.ofNoRows()
          : operator.apply(left.ofNoRows(), right.ofNoRows());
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
    NULL_IF,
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
        case NULL_IF -> a == b ? Double.NaN : a;
        // Whether an operand that came to no number is null or an error is for Spark to say.
        case COALESCE -> a;
      };
    }
  }
}
