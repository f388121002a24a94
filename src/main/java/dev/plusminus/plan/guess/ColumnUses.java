package dev.plusminus.plan.guess;

import dev.plusminus.plan.scan.Query;
import dev.plusminus.result.Warning;
import dev.plusminus.source.text.ColumnNote;
import dev.plusminus.source.text.ColumnUse;
import dev.plusminus.source.text.WrittenTime;
import dev.plusminus.spark.Scala;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.And;
import org.apache.spark.sql.catalyst.expressions.AttributeReference;
import org.apache.spark.sql.catalyst.expressions.BinaryComparison;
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
import org.apache.spark.sql.catalyst.expressions.Not;
import org.apache.spark.sql.catalyst.expressions.Or;
import org.apache.spark.sql.catalyst.expressions.ToTimestamp;
import org.apache.spark.sql.catalyst.expressions.UserDefinedExpression;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.Metadata;
import org.apache.spark.sql.types.StringType;
import org.jspecify.annotations.Nullable;

/**
 * Finds how queries use the columns whose types were worked out from text. A column is named by its
 * path, which has several parts for a nested field.
 */
final class ColumnUses {
  private static final String SQL_TIME_FORMAT = "yyyy-MM-dd HH:mm:ss";

  private final Map<List<String>, ColumnUse> uses = new LinkedHashMap<>();
  private final Set<String> doubts = new LinkedHashSet<>();

  /**
   * The path of a column or a field, in the table whose uses are wanted; null for any other
   * expression.
   */
  private final Function<Expression, @Nullable List<String>> pathOf;

  ColumnUses(Function<Expression, @Nullable List<String>> pathOf) {
    this.pathOf = pathOf;
  }

  /** Notes the columns that an expression computes with. */
  void addValue(Expression expression) {
    visit(expression, new Place(ColumnUse.Kind.VALUE, List.of(), List.of()));
  }

  /** Notes a column that is only grouped by, sorted or shown. */
  void addKey(Expression column) {
    visit(column, new Place(ColumnUse.Kind.CODE, List.of(), List.of()));
  }

  /**
   * Where an expression stands.
   *
   * @param kind null where it is only put in order with strings, which then decide
   * @param compared the strings that it is compared with
   * @param named all strings in the condition that it is part of
   */
  private record Place(ColumnUse.@Nullable Kind kind, List<String> compared, List<String> named) {
    Place as(ColumnUse.Kind other) {
      return new Place(other, List.of(), named);
    }
  }

  /**
   * Those of a query of one table, whose last columns are so many keys and whose others are
   * numbers.
   */
  void add(Query query, int keys) {
    LogicalPlan plan = query.plan();
    Place value = new Place(ColumnUse.Kind.VALUE, List.of(), List.of());
    List<Expression> selected = Scala.list(plan.expressions());

    for (int i = 0; i < selected.size(); i++) {
      if (i < selected.size() - keys) {
        visit(selected.get(i), value);
      } else {
        // A key may be wrapped, to give it as text.
        Scala.list(selected.get(i).references().toSeq())
            .forEach(key -> visit(key, value.as(ColumnUse.Kind.CODE)));
      }
    }
    for (LogicalPlan below = plan.children().head();
        !below.children().isEmpty();
        below = below.children().head()) {
      Scala.list(below.expressions()).forEach(condition -> visit(condition, value));
    }
  }

  static Metadata notesOn(Expression expression) {
    return expression instanceof GetStructField field
        ? field.childSchema().fields()[field.ordinal()].metadata()
        : expression instanceof AttributeReference column ? column.metadata() : Metadata.empty();
  }

  private void visit(Expression expression, Place outer) {
    List<String> path = pathOf.apply(expression);
    if (path != null) {
      note(path, notesOn(expression), outer);
      return;
    }
    boolean isCondition =
        expression.dataType().equals(DataTypes.BooleanType)
            && !(expression instanceof And
                || expression instanceof Or
                || expression instanceof Not);
    Place place =
        isCondition ? new Place(outer.kind(), outer.compared(), strings(expression)) : outer;
    // Spark 4 gives the operand of BETWEEN and NULLIF apart from what is done with it.
    boolean shares = expression.nodeName().equals("With");
    List<Expression> children = Scala.list(expression.children());
    List<String> codes =
        shares
            ? strings(children.get(0))
            : children.stream().flatMap(child -> Stream.ofNullable(code(child))).toList();
    boolean matches =
        expression instanceof EqualTo
            || expression instanceof EqualNullSafe
            || expression instanceof In
            || (shares && !isCondition);
    for (Expression child : children) {
      if (passesOn(expression, codes, place)) {
        visit(child, place);
      } else if (expression instanceof Cast cast && cast.dataType() instanceof StringType) {
        // Without ANSI mode, IN casts the column to text and not its strings to numbers.
        visit(
            child,
            new Place(
                ColumnUse.Kind.TEXT,
                place.kind() == null ? List.of() : place.compared(),
                place.named()));
      } else if (!codes.isEmpty()
          && (matches || shares || expression instanceof BinaryComparison)) {
        visit(child, new Place(matches ? ColumnUse.Kind.CODE : null, codes, place.named()));
      } else if (expression instanceof IsNull
          || expression instanceof IsNotNull
          || expression instanceof Coalesce) {
        visit(child, place.as(ColumnUse.Kind.CODE));
      } else {
        visit(
            child,
            place.as(
                readsSpelling(expression, child) ? ColumnUse.Kind.TEXT : ColumnUse.Kind.VALUE));
      }
    }
  }

  private void note(List<String> path, Metadata notes, Place place) {
    ColumnUse use = uses.computeIfAbsent(path, p -> ColumnUse.none());
    use.kinds().addAll(place.kind() == null ? List.of() : List.of(place.kind()));
    (place.kind() == null ? use.ordered() : use.matched()).addAll(place.compared());
    use.named().addAll(place.named());
    if (place.kind() == null || place.kind() == ColumnUse.Kind.VALUE) {
      ColumnNote.DOUBT.of(notes).ifPresent(doubts::add);
    }
  }

  /** Whether a function parses a date by a pattern of the user's, or is the user's own. */
  private static boolean readsSpelling(Expression function, Expression operand) {
    return ColumnUse.isTemporal(operand.dataType())
        && (function instanceof UserDefinedExpression
            || (function instanceof ToTimestamp parse
                && !SQL_TIME_FORMAT.equals(code(parse.right()))));
  }

  /**
   * Whether an expression is its operand. Spark casts those of IN even to the type that they have.
   */
  private static boolean passesOn(Expression expression, List<String> codes, Place place) {
    if (expression instanceof Cast cast) {
      DataType from = cast.child().dataType();
      return (cast.dataType().equals(from)
              && !(ColumnUse.isTemporal(from) && place.compared().isEmpty()))
          || (ColumnUse.isTemporal(from)
              && cast.dataType() instanceof StringType
              && place.compared().stream().anyMatch(WrittenTime::isIso));
    }
    return expression.nodeName().equals("CommonExpressionDef")
        || (expression instanceof Coalesce
            && codes.stream()
                .allMatch(
                    code ->
                        WrittenTime.isIso(code)
                            || org.apache.commons.lang3.math.NumberUtils.isParsable(code)));
  }

  private static List<String> strings(Expression expression) {
    return expression instanceof Literal text && text.dataType() instanceof StringType
        ? List.of(String.valueOf(text.value()))
        : Scala.list(expression.children()).stream()
            .flatMap(child -> strings(child).stream())
            .toList();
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

  Map<List<String>, ColumnUse> byColumn() {
    return uses;
  }

  /** One for each column that is used as a number although its notation is in doubt. */
  List<Warning> warnings() {
    return doubts.stream().map(doubt -> new Warning("guessed-notation", doubt)).toList();
  }
}
