package dev.plusminus.plan.guess;

import dev.plusminus.plan.scan.Query;
import dev.plusminus.result.BadInputException;
import dev.plusminus.source.text.ColumnNote;
import dev.plusminus.source.text.ColumnUse;
import dev.plusminus.source.text.DateOrder;
import dev.plusminus.source.text.WrittenTime;
import dev.plusminus.spark.Scala;
import java.time.ZoneId;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.Cast;
import org.apache.spark.sql.catalyst.expressions.EvalMode;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.Metadata;
import org.apache.spark.sql.types.StringType;
import org.jspecify.annotations.Nullable;

/** Reads the dates and times in a query's strings as the column beside them spells its own. */
final class DateLiterals {
  private DateLiterals() {}

  static Query respell(Query query) {
    return query.with(
        query
            .plan()
            .transformUpWithSubqueries(
                Scala.total(node -> node.mapExpressions(part -> respell(part, null)))));
  }

  /** {@code outer} has the notes of the nearest column of dates that was read from text. */
  private static Expression respell(Expression expression, @Nullable Metadata outer) {
    Metadata own = notesIn(expression);
    Metadata notes = own == null ? outer : own;
    if (notes == null) {
      return expression;
    }
    if (!(expression instanceof Cast cast
        && ColumnUse.isTemporal(cast.dataType())
        && cast.child() instanceof Literal literal
        && literal.dataType() instanceof StringType)) {
      return expression.mapChildren(child -> respell(child, notes));
    }
    String text = String.valueOf(literal.value());
    WrittenTime moment =
        WrittenTime.of(text, ColumnNote.DATE_ORDER.of(notes).map(DateOrder::valueOf).orElse(null));
    if (moment != null) {
      ZoneId zone = ZoneId.of(ColumnNote.ZONE.of(notes).orElseThrow());
      return new Literal(
          moment.stored(cast.dataType().equals(DataTypes.DateType), zone), cast.dataType());
    }
    // Without ANSI mode, Spark would make a null of it.
    if (new Cast(literal, cast.dataType(), cast.timeZoneId(), EvalMode.TRY()).eval(null) == null) {
      throw new BadInputException(
          "'%s' stands beside a column of dates, and is not plainly one. Write it as 2025-03-10, or"
              + " 2025-03-10 14:30.",
          text);
    }
    return expression;
  }

  private static @Nullable Metadata notesIn(Expression expression) {
    Metadata notes = ColumnUses.notesOn(expression);
    if (ColumnNote.ZONE.isOn(notes) && ColumnUse.isTemporal(expression.dataType())) {
      return notes;
    }
    return Scala.list(expression.children()).stream()
        .flatMap(child -> Stream.ofNullable(notesIn(child)))
        .findFirst()
        .orElse(null);
  }
}
