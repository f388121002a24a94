package dev.plusminus.plan.remainder;

import static java.util.Objects.requireNonNull;

import dev.plusminus.engine.Figure;
import dev.plusminus.engine.Premises;
import dev.plusminus.engine.Term;
import dev.plusminus.plan.scan.Expressions;
import dev.plusminus.stats.Operator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiFunction;
import org.apache.spark.sql.catalyst.expressions.Cast;
import org.apache.spark.sql.catalyst.expressions.Divide;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.expressions.Multiply;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.Decimal;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.DoubleType;
import org.apache.spark.sql.types.FloatType;
import org.apache.spark.sql.types.IntegralType;
import org.jspecify.annotations.Nullable;

/**
 * The functions that make an estimate of estimates. Spark gives the value, and a {@link Term} its
 * slopes.
 */
final class Arithmetic {
  /** A type that holds so many times an estimate is taken to hold the true value too. */
  private static final double ROOMY = 1000;

  /** A function in terms of the operators. It keeps what its poles need. */
  private static final class Form {
    private final List<Term> operands;
    private Premises poles = Premises.NONE;

    Form(List<Term> operands) {
      this.operands = operands;
    }

    Term x() {
      return operands.get(0);
    }

    Term of(Operator operator, Term first, Term second) {
      operator
          .pole()
          .ifPresent(
              place -> {
                Term pole = place == 0 ? first : second;
                poles =
                    poles.and(Premises.near(pole, Operator.CLEAR_OF_ZERO * Math.abs(pole.value())));
              });
      return first.with(operator, second);
    }

    Term of(Operator operator, Term first, double second) {
      return of(operator, first, Term.known(second));
    }

    Term ofBoth(Operator operator) {
      return of(operator, x(), operands.get(1));
    }

    Term log(Term operand) {
      return of(Operator.LOG, operand, 0);
    }
  }

  /** By the names of Spark's classes. */
  private static final Map<String, BiFunction<Expression, Form, Term>> SMOOTH =
      Map.ofEntries(
          Map.entry("Add", (call, f) -> f.ofBoth(Operator.ADD)),
          Map.entry("DecimalAddNoOverflowCheck", (call, f) -> f.ofBoth(Operator.ADD)),
          Map.entry("Subtract", (call, f) -> f.ofBoth(Operator.SUBTRACT)),
          Map.entry("Multiply", (call, f) -> f.ofBoth(Operator.MULTIPLY)),
          Map.entry("Divide", (call, f) -> f.ofBoth(Operator.DIVIDE)),
          Map.entry("DecimalDivideWithOverflowCheck", (call, f) -> f.ofBoth(Operator.DIVIDE)),
          Map.entry("IntegralDivide", (call, f) -> f.ofBoth(Operator.DIVIDE).rounded(1)),
          Map.entry("Pow", (call, f) -> f.ofBoth(Operator.POWER)),
          Map.entry("UnaryMinus", (call, f) -> f.of(Operator.MULTIPLY, f.x(), -1)),
          Map.entry("Abs", (call, f) -> f.of(Operator.ABS, f.x(), 0)),
          Map.entry("Sqrt", (call, f) -> f.of(Operator.POWER, f.x(), 0.5)),
          Map.entry("Cbrt", (call, f) -> f.of(Operator.POWER, f.x(), 1.0 / 3)),
          Map.entry("Exp", (call, f) -> exp(f)),
          Map.entry("Expm1", (call, f) -> f.of(Operator.SUBTRACT, exp(f), 1)),
          Map.entry("Log", (call, f) -> f.log(f.x())),
          Map.entry("Log1p", (call, f) -> f.log(f.of(Operator.ADD, f.x(), 1))),
          Map.entry("Log2", (call, f) -> f.of(Operator.DIVIDE, f.log(f.x()), Math.log(2))),
          Map.entry("Log10", (call, f) -> f.of(Operator.DIVIDE, f.log(f.x()), Math.log(10))),
          Map.entry(
              "Logarithm",
              (call, f) -> f.of(Operator.DIVIDE, f.log(f.operands.get(1)), f.log(f.x()))),
          Map.entry(
              "MakeDecimal",
              (call, f) -> f.of(Operator.DIVIDE, f.x(), Math.pow(10, scale(call.dataType())))),
          Map.entry(
              "UnscaledValue",
              (call, f) ->
                  f.of(
                      Operator.MULTIPLY,
                      f.x(),
                      Math.pow(10, scale(call.children().head().dataType())))));

  /** These keep order, and move a number by a known amount at most. */
  private static final Set<String> ROUNDINGS =
      Set.of(
          "Cast",
          "CheckOverflow",
          "CheckOverflowInSum",
          "Round",
          "BRound",
          "Rint",
          "Floor",
          "Ceil",
          "RoundFloor",
          "RoundCeil");

  private Arithmetic() {}

  private static Term exp(Form form) {
    form.poles = Premises.near(form.x(), Operator.CLEAR_OF_ZERO);
    return form.of(Operator.POWER, Term.known(Math.E), form.x());
  }

  private static String nameOf(Expression call) {
    return call.getClass().getSimpleName();
  }

  static boolean follows(Expression call) {
    return SMOOTH.containsKey(nameOf(call)) || ROUNDINGS.contains(nameOf(call));
  }

  static Traced of(Expression call, List<Traced> operands) {
    Evaluation evaluation = Evaluation.ofOperands(call);

    return new Traced(
        keepsTotal(call, operands.stream().map(operand -> operand.kind() == Kind.TOTAL).toList())
            ? Kind.TOTAL
            : Kind.ESTIMATED,
        (row, trace) -> apply(call, evaluation, Traced.all(operands, row, trace)));
  }

  /** Whether it shrinks to nothing with its group, given which of its operands do. */
  private static boolean keepsTotal(Expression call, List<Boolean> totals) {
    return switch (nameOf(call)) {
      case "Add", "Subtract" -> !totals.contains(false);
      case "Multiply" -> totals.contains(true);
      case "Divide" -> totals.get(0) && !totals.get(1);
      case "MakeDecimal", "UnscaledValue", "UnaryMinus" -> totals.get(0);
      default -> ROUNDINGS.contains(nameOf(call)) && totals.get(0);
    };
  }

  private static Figure apply(Expression call, Evaluation evaluation, List<Figure> operands) {
    Premises given = Rows.premisesOf(operands);
    for (int i = 0; i < operands.size(); i++) {
      Figure operand = operands.get(i);
      boolean isNoDivisor = call instanceof Divide && i == 1 && termOf(operand).value() == 0;
      if (!operand.isEstimate() && (operand.value() == null || isNoDivisor)) {
        return Figure.given(evaluation.on(operands), operand.premises());
      }
    }
    Object value;
    try {
      value = evaluation.on(operands);
    } catch (Evaluation.Failed e) {
      // It may fail only for what the sample lacks, as a count of 0 does.
      if (operands.stream().noneMatch(Figure::isEstimate)) {
        throw e;
      }
      value = null;
    }
    Figure.Estimated first = operands.get(0).number();
    if (ROUNDINGS.contains(nameOf(call))) {
      return first == null
          ? Figure.given(value, given)
          : rounded(call, evaluation, operands, first, value).provided(given);
    }
    Form form = new Form(operands.stream().map(Arithmetic::termOf).toList());
    Term term = requireNonNull(SMOOTH.get(nameOf(call))).apply(call, form);
    boolean losesDigits =
        call.dataType() instanceof DecimalType
            && (nameOf(call).contains("Divide")
                || (call instanceof Multiply product
                    && scale(call.dataType())
                        < scale(product.left().dataType()) + scale(product.right().dataType())));
    return number(value, term, losesDigits ? halfUnit(scale(call.dataType())) : 0, call.dataType())
        .provided(given.and(form.poles));
  }

  private static Figure rounded(
      Expression call,
      Evaluation evaluation,
      List<Figure> operands,
      Figure.Estimated operand,
      @Nullable Object value) {
    DataType from = call.children().head().dataType();
    DataType type = call.dataType();
    boolean casts = call instanceof Cast || nameOf(call).startsWith("CheckOverflow");
    boolean narrows =
        casts
            && !Cast.canUpCast(from, type)
            && !(type instanceof DoubleType || type instanceof FloatType);
    double lost =
        casts
            ? (narrows ? lostInCast(from, type) : 0)
            : halfUnit(operands.size() > 1 ? (int) termOf(operands.get(1)).value() : 0)
                * (nameOf(call).matches(".*(Floor|Ceil)") ? 2 : 1);
    Figure figure =
        figure(
            value,
            new Figure.Estimated(
                operand.term(),
                operand.lost() + lost,
                end -> {
                  Object inner = operand.shown().apply(end);
                  return casts
                      ? Expressions.strictCast(new Literal(inner, from), type).eval(null)
                      : evaluation.on(
                          Rows.joined(
                              List.of(Figure.exactly(inner)),
                              operands.subList(1, operands.size())));
                }));
    double most =
        type instanceof DecimalType decimal
            ? Math.pow(10, decimal.precision() - decimal.scale()) - Math.pow(10, -decimal.scale())
            : Math.pow(2, Byte.SIZE * type.defaultSize() - 1) - 1;
    double size = Math.abs(operand.term().value());
    // A narrowing cast stands only within the range of its type.
    return narrows && ROOMY * size > most
        ? figure.provided(
            Premises.near(operand.operand(), Operator.CLEAR_OF_ZERO * Math.max(0, most - size)))
        : figure;
  }

  private static double lostInCast(DataType from, DataType type) {
    if (from instanceof IntegralType
        || (from instanceof DecimalType && scale(type) >= scale(from))) {
      return 0;
    }
    return type instanceof DecimalType ? halfUnit(scale(type)) : 1;
  }

  /** A number of a type, which Spark may have rounded by {@code lost}. */
  static Figure number(@Nullable Object value, Term term, double lost, DataType type) {
    return figure(
        value, new Figure.Estimated(term, lost, end -> Expressions.number(end, type).eval(null)));
  }

  /**
   * An exact number is Spark's own. An estimate that comes to no number has no interval, and so is
   * read further.
   */
  private static Figure figure(@Nullable Object value, Figure.Estimated number) {
    double own = termOf(Figure.exactly(value)).value();
    boolean isExact = number.term().isExact();
    return isExact && !Double.isFinite(own)
        ? Figure.exactly(value)
        : new Figure(
            value,
            isExact || !Double.isFinite(own)
                ? new Figure.Estimated(
                    number.term().at(isExact ? own : Double.NaN), 0, number.shown())
                : number,
            Premises.NONE,
            List.of());
  }

  static Term termOf(Figure figure) {
    Figure.Estimated number = figure.number();
    return number != null
        ? number.operand()
        : Term.known(
            figure.value() instanceof Decimal decimal
                ? decimal.toDouble()
                : figure.value() instanceof Number plain ? plain.doubleValue() : Double.NaN);
  }

  static double halfUnit(int scale) {
    return Math.pow(10, -scale) / 2;
  }

  private static int scale(DataType type) {
    return type instanceof DecimalType decimal ? decimal.scale() : 0;
  }
}
