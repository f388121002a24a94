package dev.plusminus.measure;

import dev.plusminus.input.Columns;
import dev.plusminus.input.Input;
import dev.plusminus.input.Scala;
import dev.plusminus.result.BadInputException;
import dev.plusminus.result.Warning;
import dev.plusminus.text.RecordFormat;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.AttributeReference;
import org.apache.spark.sql.catalyst.expressions.Cast;
import org.apache.spark.sql.catalyst.expressions.Coalesce;
import org.apache.spark.sql.catalyst.expressions.EqualNullSafe;
import org.apache.spark.sql.catalyst.expressions.EqualTo;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.GetStructField;
import org.apache.spark.sql.catalyst.expressions.In;
import org.apache.spark.sql.catalyst.expressions.IsNotNull;
import org.apache.spark.sql.catalyst.expressions.IsNull;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.Metadata;
import org.apache.spark.sql.types.StringType;
import org.jspecify.annotations.Nullable;

/**
 * How queries use the columns of a text file that were guessed to be numbers.
 *
 * <p>A file cannot show whether 02134 or 1.10 is a number or a code, but a query can. A column that
 * is only grouped by, matched with a string or given to a string function is to be read as it is
 * written. A column is named by its path, which has several parts for a nested field.
 */
public final class ColumnUses {
  private final Map<List<String>, Set<Use>> uses = new LinkedHashMap<>();
  private final Map<List<String>, List<String>> matches = new HashMap<>();
  private final Set<String> doubts = new LinkedHashSet<>();

  private enum Use {
    NUMBER,
    /** A key, a test for null, or a match with a string, all of which a number can serve too. */
    CODE,
    TEXT
  }

  public void add(Selection selection) {
    LogicalPlan plan = selection.rows().queryExecution().analyzed();
    List<String> keys = new ArrayList<>(selection.groupNames());
    for (Expression selected : Scala.list(plan.expressions())) {
      boolean isKey = selected instanceof AttributeReference column && keys.remove(column.name());
      visit(selected, isKey ? Use.CODE : Use.NUMBER, List.of());
    }
    for (LogicalPlan below = plan.children().head();
        !below.children().isEmpty();
        below = below.children().head()) {
      Scala.list(below.expressions()).forEach(condition -> visit(condition, Use.NUMBER, List.of()));
    }
  }

  /** {@code matched} are the strings that the expression is compared with. */
  private void visit(Expression expression, Use use, List<String> matched) {
    Metadata metadata =
        expression instanceof GetStructField field
            ? field.childSchema().fields()[field.ordinal()].metadata()
            : expression instanceof AttributeReference column
                ? column.metadata()
                : Metadata.empty();
    List<String> path = metadata.contains(RecordFormat.GUESSED) ? Columns.pathOf(expression) : null;
    if (path != null) {
      uses.computeIfAbsent(path, p -> EnumSet.noneOf(Use.class)).add(use);
      matches.computeIfAbsent(path, p -> new ArrayList<>()).addAll(matched);
      if (use == Use.NUMBER && metadata.contains(RecordFormat.DOUBT)) {
        doubts.add(metadata.getString(RecordFormat.DOUBT));
      }
      return;
    }
    List<Expression> children = Scala.list(expression.children());
    List<String> codes =
        children.stream().flatMap(child -> Stream.ofNullable(code(child))).toList();
    boolean compares =
        expression instanceof EqualTo
            || expression instanceof EqualNullSafe
            || expression instanceof In;
    for (Expression child : children) {
      if (passesOn(expression, codes)) {
        visit(child, use, matched);
      } else if (expression instanceof Cast cast && cast.dataType() instanceof StringType) {
        // Without ANSI mode, IN casts the column to text and not its strings to numbers.
        visit(child, Use.TEXT, matched);
      } else if (compares && !codes.isEmpty()) {
        visit(child, Use.CODE, codes);
      } else {
        boolean serves =
            expression instanceof IsNull
                || expression instanceof IsNotNull
                || expression instanceof Coalesce;
        visit(child, serves ? Use.CODE : Use.NUMBER, List.of());
      }
    }
  }

  /**
   * Whether an expression is its operand. Spark casts those of IN even to the type that they have.
   */
  private static boolean passesOn(Expression expression, List<String> codes) {
    return expression instanceof Cast cast
        ? cast.dataType().equals(cast.child().dataType())
        : expression instanceof Coalesce
            && codes.stream().allMatch(org.apache.commons.lang3.math.NumberUtils::isParsable);
  }

  /** A string, or a whole number that no double tells from its neighbours; otherwise null. */
  private static @Nullable String code(Expression operand) {
    if (operand instanceof Literal text && text.dataType() instanceof StringType) {
      return String.valueOf(text.value());
    }
    return operand instanceof Cast cast
            && cast.child() instanceof Literal literal
            && (literal.dataType() instanceof StringType
                || (cast.dataType().equals(DataTypes.DoubleType)
                    && literal.value() instanceof Long whole
                    && Math.abs((double) whole) >= 0x1p53))
        ? String.valueOf(literal.value())
        : null;
  }

  /**
   * The columns that are used as codes. One that is needed both as a number and as text is refused.
   */
  public Map<List<String>, Input.Code> codes() {
    Map<List<String>, Input.Code> codes = new HashMap<>();
    uses.forEach(
        (path, used) -> {
          if (used.contains(Use.NUMBER) && used.contains(Use.TEXT)) {
            throw new BadInputException(
                "Column \"%s\" is used both as a number and as text. State its type with --option"
                    + " schema, such as 'schema=`%s` STRING', or BIGINT or DOUBLE.",
                String.join(".", path), path.get(0).replace("`", "``"));
          }
          List<String> matched = matches.getOrDefault(path, List.of());
          if (!used.contains(Use.NUMBER) || !matched.isEmpty()) {
            codes.put(path, new Input.Code(!used.contains(Use.NUMBER), matched));
          }
        });
    return codes;
  }

  /** One for each column that is used as a number although its notation is in doubt. */
  public List<Warning> warnings() {
    return doubts.stream().map(doubt -> new Warning("guessed-notation", doubt)).toList();
  }
}
