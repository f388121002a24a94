package dev.plusminus.measure;

import dev.plusminus.input.Columns;
import dev.plusminus.input.Scala;
import dev.plusminus.result.BadInputException;
import dev.plusminus.result.Warning;
import dev.plusminus.text.RecordFormat;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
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
import org.apache.spark.sql.catalyst.plans.logical.Project;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.Metadata;
import org.apache.spark.sql.types.StringType;

/**
 * How queries use the columns of a text file that were guessed to be numbers.
 *
 * <p>A file cannot show whether 02134 or 1.10 is a number or a code, but a query can. A column that
 * is only grouped by, matched with a string or given to a string function is to be read as it is
 * written. A column is named by its path, which has several parts for a nested field.
 */
public final class ColumnUses {
  private final Map<List<String>, Set<Use>> uses = new LinkedHashMap<>();
  private final Set<String> doubts = new LinkedHashSet<>();

  private enum Use {
    NUMBER,
    /** A key, a test for null, or a match with a string, all of which a number can serve too. */
    CODE,
    TEXT
  }

  public void add(Selection selection) {
    Project top = (Project) selection.rows().queryExecution().analyzed();
    List<String> keys = new ArrayList<>(selection.groupNames());
    for (Object selected : Scala.list(top.projectList())) {
      boolean isKey = selected instanceof AttributeReference column && keys.remove(column.name());
      visit((Expression) selected, isKey ? Use.CODE : Use.NUMBER);
    }
    for (LogicalPlan below = top.child();
        !below.children().isEmpty();
        below = below.children().head()) {
      Scala.list(below.expressions()).forEach(condition -> visit(condition, Use.NUMBER));
    }
  }

  private void visit(Expression expression, Use use) {
    Metadata metadata =
        expression instanceof GetStructField field
            ? field.childSchema().fields()[field.ordinal()].metadata()
            : expression instanceof AttributeReference column
                ? column.metadata()
                : Metadata.empty();
    List<String> path = metadata.contains(RecordFormat.GUESSED) ? Columns.pathOf(expression) : null;
    if (path != null) {
      uses.computeIfAbsent(path, p -> EnumSet.noneOf(Use.class)).add(use);
      if (use == Use.NUMBER && metadata.contains(RecordFormat.DOUBT)) {
        doubts.add(metadata.getString(RecordFormat.DOUBT));
      }
    } else {
      // Spark casts every operand of IN, even to the type that it has.
      boolean idle =
          expression instanceof Cast cast && cast.dataType().equals(cast.child().dataType());
      Use ofChildren = idle ? use : useBy(expression);
      Scala.list(expression.children()).forEach(child -> visit(child, ofChildren));
    }
  }

  private static Use useBy(Expression parent) {
    if (parent instanceof Cast cast && cast.dataType() instanceof StringType) {
      return Use.TEXT;
    }
    boolean matches =
        parent instanceof EqualTo
            || parent instanceof EqualNullSafe
            || parent instanceof In
            || parent instanceof Coalesce;
    return parent instanceof IsNull
            || parent instanceof IsNotNull
            || (matches && Scala.list(parent.children()).stream().anyMatch(ColumnUses::isCode))
        ? Use.CODE
        : Use.NUMBER;
  }

  /** A string, or a whole number that no double tells from its neighbours. */
  private static boolean isCode(Expression operand) {
    return operand instanceof Cast cast
        && cast.child() instanceof Literal literal
        && (literal.dataType() instanceof StringType
            || (cast.dataType().equals(DataTypes.DoubleType)
                && literal.value() instanceof Long whole
                && Math.abs((double) whole) >= 0x1p53));
  }

  /** The columns to read as written. One that is needed both as a number and as text is refused. */
  public Set<List<String>> asWritten() {
    Set<List<String>> paths = new HashSet<>();
    uses.forEach(
        (path, used) -> {
          if (!used.contains(Use.NUMBER)) {
            paths.add(path);
          } else if (used.contains(Use.TEXT)) {
            throw new BadInputException(
                "Column \"%s\" is used both as a number and as text. State its type with --option"
                    + " schema, such as 'schema=`%s` STRING', or BIGINT or DOUBLE.",
                String.join(".", path), path.get(0).replace("`", "``"));
          }
        });
    return paths;
  }

  /** One for each column that is used as a number although its notation is in doubt. */
  public List<Warning> warnings() {
    return doubts.stream().map(doubt -> new Warning("guessed-notation", doubt)).toList();
  }
}
