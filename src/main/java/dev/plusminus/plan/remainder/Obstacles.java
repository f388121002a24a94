package dev.plusminus.plan.remainder;

import dev.plusminus.message.Secrets;
import java.util.Locale;
import java.util.Optional;
import org.apache.spark.sql.catalyst.expressions.Alias;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.Cast;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.InSubquery;
import org.apache.spark.sql.catalyst.expressions.MakeDecimal;
import org.apache.spark.sql.catalyst.expressions.PlanExpression;
import org.apache.spark.sql.catalyst.expressions.PrettyAttribute;
import org.apache.spark.sql.catalyst.expressions.TaggingExpression;
import org.apache.spark.sql.catalyst.expressions.UnscaledValue;
import org.apache.spark.sql.catalyst.optimizer.NormalizeNaNAndZero;
import org.apache.spark.sql.catalyst.plans.logical.Generate;
import org.apache.spark.sql.catalyst.plans.logical.Join;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;

/**
 * What stands in the way of sampling a query. A step that meets one notes it, and gives nothing or
 * a stand-in.
 */
public final class Obstacles {
  private static final int LONGEST_QUOTE = 80;

  private Optional<String> first = Optional.empty();

  /**
   * The reason is in words that follow "exact, because". It names what is at fault, and after a
   * semicolon what would avoid it.
   */
  public <T> Optional<T> add(String reason) {
    first = first.or(() -> Optional.of(reason));
    return Optional.empty();
  }

  /** Empty if there is none. */
  public Optional<String> first() {
    return first;
  }

  /** An expression as a query would have it, without what Spark's optimiser adds. */
  public static String quote(Expression expression) {
    String text = Secrets.showQuery(plain(expression).sql()).replaceAll("\\s+", " ");
    return text.length() > LONGEST_QUOTE ? text.substring(0, LONGEST_QUOTE) + "..." : text;
  }

  private static Expression plain(Expression part) {
    if (part
        instanceof Attribute column) { // The result of a call is named as Spark prints the call.
      return new PrettyAttribute(
          column.name().replaceAll("#\\d+L?", "").replaceAll("UnscaledValue\\((\\w+)\\)", "$1"),
          column.dataType());
    }
    if (part instanceof PlanExpression || part instanceof InSubquery) {
      return new PrettyAttribute("(SELECT ...)", part.dataType());
    }
    boolean isAdded =
        part instanceof Alias
            || part instanceof UnscaledValue
            || part instanceof MakeDecimal
            || part instanceof TaggingExpression
            || part instanceof NormalizeNaNAndZero
            || (part instanceof Cast cast
                && cast.getTagValue(Cast.USER_SPECIFIED_CAST()).isEmpty());
    return isAdded ? plain(part.children().head()) : part.mapChildren(Obstacles::plain);
  }

  /** A join's condition, to follow the word "join"; nothing if it has none. */
  public static String on(Join join) {
    return join.condition().isEmpty() ? "" : " on " + quote(join.condition().get());
  }

  /** A step of a plan, in SQL's words. */
  public static String describe(LogicalPlan node) {
    return switch (node.nodeName()) {
      case "Aggregate" -> "a nested aggregate or DISTINCT";
      case "Window", "WindowGroupLimit" -> "a window function";
      case "Expand" -> "grouping sets";
      case "Generate" ->
          quote(
              ((Generate) node).generator() instanceof Expression call
                  ? call
                  : node.expressions().head());
      case "GlobalLimit", "LocalLimit" -> "an inner LIMIT";
      case "BatchEvalPython", "ArrowEvalPython" -> "a Python UDF";
      default -> node.nodeName().toUpperCase(Locale.ROOT);
    };
  }
}
