package dev.plusminus.plan.remainder;

import dev.plusminus.spark.Scala;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;

/** The columns of the rows that a step gives. */
public record Heading(List<Attribute> attributes, List<Kind> kinds) {
  public static Heading exact(List<Attribute> attributes) {
    return new Heading(attributes, Collections.nCopies(attributes.size(), Kind.EXACT));
  }

  /** −1 if it is not among them. */
  int placeOf(Attribute column) {
    return IntStream.range(0, attributes.size())
        .filter(i -> attributes.get(i).exprId().equals(column.exprId()))
        .findFirst()
        .orElse(-1);
  }

  /** That of the most dependent column that an expression reads. */
  Kind readBy(Expression expression) {
    return Scala.list(expression.references().toSeq()).stream()
        .map(column -> kinds.get(placeOf(column)))
        .reduce(Kind.EXACT, Kind::or);
  }

  /** Whether a step reads some column of these that is not exact. */
  public boolean isEstimatedIn(LogicalPlan step) {
    return IntStream.range(0, attributes.size())
        .anyMatch(i -> kinds.get(i) != Kind.EXACT && step.references().contains(attributes.get(i)));
  }

  Heading and(Heading more) {
    return new Heading(
        Stream.concat(attributes.stream(), more.attributes.stream()).toList(),
        Stream.concat(kinds.stream(), more.kinds.stream()).toList());
  }
}
