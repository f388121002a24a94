package dev.plusminus.plan.remainder;

import dev.plusminus.engine.Figure;
import dev.plusminus.plan.scan.Expressions;
import dev.plusminus.plan.scan.RowSteps;
import dev.plusminus.spark.Scala;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import org.apache.spark.sql.catalyst.expressions.Alias;
import org.apache.spark.sql.catalyst.expressions.And;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.BinaryComparison;
import org.apache.spark.sql.catalyst.expressions.CaseWhen;
import org.apache.spark.sql.catalyst.expressions.Coalesce;
import org.apache.spark.sql.catalyst.expressions.EqualNullSafe;
import org.apache.spark.sql.catalyst.expressions.EqualTo;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.Greatest;
import org.apache.spark.sql.catalyst.expressions.HigherOrderFunction;
import org.apache.spark.sql.catalyst.expressions.If;
import org.apache.spark.sql.catalyst.expressions.In;
import org.apache.spark.sql.catalyst.expressions.InSet;
import org.apache.spark.sql.catalyst.expressions.IsNotNull;
import org.apache.spark.sql.catalyst.expressions.IsNull;
import org.apache.spark.sql.catalyst.expressions.Least;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.expressions.Not;
import org.apache.spark.sql.catalyst.expressions.Or;
import org.apache.spark.sql.catalyst.expressions.TaggingExpression;
import org.apache.spark.sql.catalyst.expressions.TryEval;
import org.apache.spark.sql.catalyst.expressions.UnaryPositive;
import org.apache.spark.sql.catalyst.optimizer.NormalizeNaNAndZero;
import org.apache.spark.sql.types.NumericType;

/** Follows the estimates through Spark's expressions. Each kind of function is one case here. */
record Tracing(Heading heading, Obstacles obstacles) {
  /** How a test bears on whether a row is kept. */
  enum Bearing {
    KEEPS,
    DROPS,
    UNKNOWN;

    Bearing negated() {
      return this == KEEPS ? DROPS : this == DROPS ? KEEPS : UNKNOWN;
    }
  }

  Traced of(Expression expression) {
    return of(expression, Bearing.UNKNOWN);
  }

  List<Traced> all(List<? extends Expression> expressions) {
    return expressions.stream().map(this::of).toList();
  }

  /** That of a filter, without the tests for null that Spark infers from the others. */
  Traced condition(Expression condition) {
    List<Expression> tests = Expressions.conjuncts(condition);
    return of(
        Expressions.allOf(
            tests.stream()
                .filter(
                    test ->
                        !(test instanceof IsNotNull present
                            && heading.readBy(test).isEstimate()
                            && tests.stream()
                                .anyMatch(
                                    other ->
                                        other instanceof BinaryComparison
                                            && !(other instanceof EqualNullSafe)
                                            && isNullWith(other, present.child()))))
                .toList()),
        Bearing.KEEPS);
  }

  private static boolean isNullWith(Expression expression, Expression part) {
    return expression.semanticEquals(part)
        || ((expression instanceof org.apache.spark.sql.catalyst.expressions.BinaryOperator
                || Arithmetic.follows(expression))
            && Scala.list(expression.children()).stream()
                .anyMatch(child -> isNullWith(child, part)));
  }

  private Traced of(Expression expression, Bearing bearing) {
    List<Expression> children = Scala.list(expression.children());
    if (expression instanceof Alias
        || expression instanceof TaggingExpression
        || expression instanceof UnaryPositive
        || ((expression instanceof TryEval || expression instanceof NormalizeNaNAndZero)
            && heading.readBy(expression).isEstimate())) {
      return of(children.get(0), bearing);
    }
    if (expression instanceof Attribute column
        && heading.kinds().get(heading.placeOf(column)) != Kind.DECIDED) {
      int place = heading.placeOf(column);
      return new Traced(heading.kinds().get(place), (row, trace) -> row.get(place));
    }
    if (!RowSteps.canLift(expression)) {
      return refuse(
          Obstacles.quote(expression)
              + " is not deterministic, or has a subquery or a function that only Spark's own run"
              + " can call; apply it to the answer");
    }
    if (!heading.readBy(expression).isEstimate()) {
      return whole(expression);
    }
    if (expression instanceof Not || expression instanceof And || expression instanceof Or) {
      return Branches.logic(
          expression,
          children.stream()
              .map(test -> of(test, expression instanceof Not ? bearing.negated() : bearing))
              .toList());
    }
    if (expression instanceof HigherOrderFunction) {
      return noInterval(expression);
    }
    if (expression instanceof InSet list) {
      return of(
          Scala.list(list.hset().toSeq()).stream()
              .<Expression>map(
                  value -> new EqualTo(list.child(), new Literal(value, list.child().dataType())))
              .reduce(Or::new)
              .orElseThrow(),
          bearing);
    }
    if (expression instanceof In && !(children.size() == 1)) {
      return of(
          children.stream()
              .skip(1)
              .<Expression>map(value -> new EqualTo(children.get(0), value))
              .reduce(Or::new)
              .orElseThrow(),
          bearing);
    }
    return call(expression, all(children), bearing);
  }

  private Traced call(Expression call, List<Traced> operands, Bearing bearing) {
    if (call instanceof If || call instanceof CaseWhen) {
      return Branches.cases(call, operands);
    }
    if (call instanceof Coalesce) {
      return Branches.coalesce(operands);
    }
    if (!Traced.kindOf(operands).isEstimate()) {
      Evaluation evaluation = Evaluation.ofOperands(call);
      return new Traced(
          Traced.kindOf(operands),
          (row, trace) -> decided(evaluation, Traced.all(operands, row, trace)));
    }
    if (call instanceof IsNull || call instanceof IsNotNull) {
      return Branches.nullTest(call, operands.get(0));
    }
    boolean ofNumbers =
        Scala.list(call.children()).stream()
            .allMatch(child -> child.dataType() instanceof NumericType || child.foldable());
    if (ofNumbers && call instanceof BinaryComparison comparison) {
      return Comparisons.of(comparison, operands, bearing);
    }
    if (ofNumbers && (call instanceof Greatest || call instanceof Least)) {
      return new Traced(
          Kind.ESTIMATED,
          (row, trace) ->
              Comparisons.extreme(
                  Traced.all(operands, row, trace),
                  call.dataType(),
                  call instanceof Greatest,
                  trace));
    }
    if (ofNumbers && call.dataType() instanceof NumericType && Arithmetic.follows(call)) {
      return Arithmetic.of(call, operands);
    }
    return Composites.of(call, operands).orElseGet(() -> noInterval(call));
  }

  private Traced whole(Expression expression) {
    List<Attribute> read = Scala.list(expression.references().toSeq());
    int[] places = read.stream().mapToInt(heading::placeOf).toArray();
    Evaluation evaluation = Evaluation.ofColumns(expression, read);
    Kind kind = heading.readBy(expression);
    return new Traced(
        kind,
        (row, trace) -> {
          // What was decided below could come out otherwise for a group that was not seen.
          trace.estimates().unseen().relied(kind == Kind.DECIDED ? trace.open() : Set.of());
          return decided(evaluation, Arrays.stream(places).mapToObj(row::get).toList());
        });
  }

  private static Figure decided(Evaluation evaluation, List<Figure> operands) {
    return Figure.given(evaluation.on(operands), Rows.premisesOf(operands));
  }

  private Traced noInterval(Expression call) {
    return refuse(
        Obstacles.quote(call)
            + (call.dataType() instanceof NumericType
                ? " is no smooth function of an estimate"
                : " turns an estimate into " + call.dataType().simpleString())
            + ", so it has no interval; select the number itself, and apply this to the answer");
  }

  Traced refuse(String reason) {
    obstacles.add(reason);
    return new Traced(Kind.EXACT, (row, trace) -> Figure.NULL);
  }
}
