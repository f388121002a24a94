package dev.plusminus.plan.scan;

import dev.plusminus.spark.Scala;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.spark.sql.catalyst.expressions.Alias;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.ExprId;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.NamedExpression;
import org.apache.spark.sql.catalyst.trees.TreeNodeTag;

/**
 * What the columns of a chain of projections are computed from, in terms of the columns below the
 * chain.
 *
 * <p>Where each step names the last one's column several times, writing the definitions out would
 * double their size at each step. So a definition that has grown large is <em>held</em>: it stays a
 * column, which carries its definition with it.
 */
public final class Definitions {
  private static final TreeNodeTag<Expression> HELD = new TreeNodeTag<>("plusminus.held");

  /**
   * Far more than a handwritten expression has, and far less than the JVM can compile as one
   * method.
   */
  private static final int MOST_NODES = 500;

  private final Map<ExprId, Expression> definitions = new HashMap<>();

  /** A query may spell a column in another letter case. It gets the spelling that it has here. */
  public Definitions(List<Attribute> below) {
    below.forEach(column -> define(column, column));
  }

  /** For a definition that is already in terms of the columns below. */
  public void define(Attribute column, Expression definition) {
    definitions.put(column.exprId(), definition);
  }

  /** Adds the next projection of the chain. */
  public void project(List<? extends NamedExpression> columns) {
    for (NamedExpression column : columns) {
      if (column instanceof Alias alias) {
        Expression whole = inline(alias.child());
        int nodes = nodesOf(whole);
        boolean holds =
            nodes > MOST_NODES
                && nodes > 2 * nodesOf(alias)
                && !(alias.child() instanceof Attribute);
        define(alias.toAttribute(), holds ? held(alias, whole) : whole);
      }
    }
  }

  private static int nodesOf(Expression expression) {
    return 1 + Scala.list(expression.children()).stream().mapToInt(Definitions::nodesOf).sum();
  }

  private static Attribute held(Alias column, Expression definition) {
    Attribute held = column.toAttribute().newInstance();
    held.setTagValue(HELD, definition);
    return held;
  }

  /** Puts each column's definition in its place. */
  public Expression inline(Expression expression) {
    return expression instanceof Attribute column
        ? definitions.getOrDefault(column.exprId(), expression)
        : expression.mapChildren(this::inline);
  }

  /** The definition of a held column; empty for any other expression. */
  static Optional<Expression> heldBy(Expression expression) {
    return Scala.list(expression.getTagValue(HELD).toList()).stream().findFirst();
  }

  /**
   * The held columns that some expressions rest on, with their definitions. Each comes after those
   * that it reads.
   */
  public static Map<Attribute, Expression> heldIn(List<Expression> expressions) {
    Map<Attribute, Expression> found = new LinkedHashMap<>();
    expressions.forEach(expression -> collect(expression, found));
    return found;
  }

  private static void collect(Expression part, Map<Attribute, Expression> found) {
    Scala.list(part.children()).forEach(child -> collect(child, found));
    if (part instanceof Attribute column && !found.containsKey(column)) {
      heldBy(column)
          .ifPresent(
              definition -> {
                collect(definition, found);
                found.put(column, definition);
              });
    }
  }
}
