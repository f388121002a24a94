package dev.plusminus.plan.sql;

import dev.plusminus.plan.query.Expressions;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import org.apache.spark.sql.catalyst.expressions.Add;
import org.apache.spark.sql.catalyst.expressions.BinaryArithmetic;
import org.apache.spark.sql.catalyst.expressions.CaseWhen;
import org.apache.spark.sql.catalyst.expressions.Cast;
import org.apache.spark.sql.catalyst.expressions.Divide;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.If;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.expressions.Multiply;
import org.apache.spark.sql.catalyst.expressions.Subtract;
import org.apache.spark.sql.catalyst.expressions.UnscaledValue;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.NumericType;

/**
 * The numbers that a query's aggregates take from each row, each named once. A null leaves the row
 * out.
 */
public final class Measures {
  private static final Literal ONE = new Literal(1.0, DataTypes.DoubleType);

  /** A double holds every decimal of so many digits. */
  private static final int DIGITS = 15;

  final List<Expression> values = new ArrayList<>();
  private final List<Pair> pairs = new ArrayList<>();
  private final List<Integer> ranked = new ArrayList<>();

  /** The places among the values of a measure's two numbers. */
  record Pair(int x, int y) implements Serializable {}

  /** What is kept of each group: the totals of some pairs, and sketches of some values. */
  record Layout(List<Pair> pairs, List<Integer> ranked) implements Serializable {}

  Layout layout() {
    return new Layout(List.copyOf(pairs), List.copyOf(ranked));
  }

  /** The measure of a number, in the rows that pass an aggregate's FILTER. */
  int of(Expression x, Expression y, List<Expression> filter) {
    return placeIn(pairs, new Pair(value(x, filter), value(y, filter)));
  }

  /** The measure that each row has which passes some tests. */
  int counting(List<Expression> tests) {
    return of(ONE, ONE, tests);
  }

  int sketchOf(Expression x, List<Expression> filter) {
    return placeIn(ranked, value(x, filter));
  }

  private int value(Expression number, List<Expression> filter) {
    Expression value =
        filter.isEmpty()
            ? asDouble(number)
            : new If(
                Expressions.allOf(filter),
                asDouble(number),
                new Literal(null, DataTypes.DoubleType));
    return placeIn(values, values.stream().filter(value::semanticEquals).findFirst().orElse(value));
  }

  static <T> int placeIn(List<T> all, T item) {
    if (!all.contains(item)) {
      all.add(item);
    }
    return all.indexOf(item);
  }

  /**
   * Decimal arithmetic is many times slower than reading. So it is done in doubles where that loses
   * only the last digits: in a product that SQL does not round, and beside a constant. A difference
   * of two columns stays decimal, since it may have to be exactly 0.
   */
  private static Expression asDouble(Expression number) {
    if (!(number.dataType() instanceof DecimalType type) || number.foldable()) {
      return number.dataType().equals(DataTypes.DoubleType) ? number : Expressions.toDouble(number);
    }
    if (number instanceof Multiply product && keepsAllDigits(product)) {
      return new Multiply(asDouble(product.left()), asDouble(product.right()));
    }
    if ((number instanceof Add || number instanceof Subtract)
        && number instanceof BinaryArithmetic sum
        && isShort(sum.left())
        && isShort(sum.right())
        && (sum.left().foldable() || sum.right().foldable())) {
      return number instanceof Add
          ? new Add(asDouble(sum.left()), asDouble(sum.right()))
          : new Subtract(asDouble(sum.left()), asDouble(sum.right()));
    }
    if (number instanceof Cast cast
        && Cast.canUpCast(cast.child().dataType(), type)
        && cast.child().dataType() instanceof NumericType) {
      return asDouble(cast.child());
    }
    if (number instanceof CaseWhen || number instanceof If) {
      return number.mapChildren(
          part -> part.dataType() instanceof DecimalType ? asDouble(part) : part);
    }
    return type.precision() <= DIGITS
        ? new Divide(
            Expressions.toDouble(new UnscaledValue(number)),
            new Literal(Math.pow(10, type.scale()), DataTypes.DoubleType))
        : Expressions.toDouble(number);
  }

  static boolean keepsAllDigits(Multiply product) {
    return scale(product) == scale(product.left()) + scale(product.right());
  }

  private static int scale(Expression number) {
    return number.dataType() instanceof DecimalType type ? type.scale() : 0;
  }

  private static boolean isShort(Expression number) {
    return number.foldable()
        || (number.dataType() instanceof DecimalType type
            && type.precision() <= DIGITS
            && !(number instanceof BinaryArithmetic));
  }
}
