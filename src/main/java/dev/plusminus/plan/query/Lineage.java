package dev.plusminus.plan.query;

import dev.plusminus.source.DataFile;
import dev.plusminus.source.input.Columns;
import dev.plusminus.spark.Scala;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.AttributeReference;
import org.apache.spark.sql.catalyst.expressions.BindReferences;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.GetStructField;
import org.apache.spark.sql.types.DataType;
import org.jspecify.annotations.Nullable;

/** How one selected column follows from the columns of the files and their partitions. */
public final class Lineage {
  private final Expression expression;
  private final List<Attribute> partitions;

  Lineage(Expression expression, List<Attribute> partitions) {
    this.expression = expression;
    this.partitions = partitions;
  }

  /**
   * The path of the one stored number, perhaps a nested field, that the column is computed from.
   * Empty if it depends on none, on several, or on a column of another type.
   */
  public Optional<List<String>> source() {
    Map<List<String>, DataType> leaves = new HashMap<>();
    collect(expression, leaves);
    return leaves.size() == 1 && leaves.values().stream().allMatch(Columns::isScalar)
        ? leaves.keySet().stream().findFirst()
        : Optional.empty();
  }

  /** The names that lead to a column or a nested field; null for any other expression. */
  static @Nullable List<String> pathOf(Expression expression) {
    if (expression instanceof GetStructField field) {
      List<String> outer = pathOf(field.child());
      return outer == null
          ? null
          : Stream.concat(
                  outer.stream(), Stream.of(field.childSchema().fields()[field.ordinal()].name()))
              .toList();
    }
    return expression instanceof AttributeReference column ? List.of(column.name()) : null;
  }

  /** Whether the column is its source as it is stored. */
  public boolean isUnchanged() {
    return Lineage.pathOf(expression) != null;
  }

  private void collect(Expression part, Map<List<String>, DataType> leaves) {
    List<String> path = Lineage.pathOf(part);
    if (path == null) {
      Scala.list(part.children()).forEach(child -> collect(child, leaves));
    } else if (!dependsOnlyOn(part, partitions)) {
      leaves.put(path, part.dataType());
    }
  }

  private static boolean dependsOnlyOn(Expression part, List<Attribute> columns) {
    return Scala.list(part.references().toSeq()).stream()
        .allMatch(
            used -> columns.stream().anyMatch(column -> column.exprId().equals(used.exprId())));
  }

  /** Gives the column's value from those of the partition columns; empty if it needs more. */
  public Optional<Function<DataFile.InPartition, @Nullable Object>> ofPartition() {
    if (!dependsOnlyOn(expression, partitions)) {
      return Optional.empty();
    }
    Expression bound =
        BindReferences.bindReference(
            expression,
            org.apache.spark.sql.catalyst.expressions.package$.MODULE$.AttributeSeq(
                Scala.seq(partitions)),
            false);
    return Optional.of(file -> bound.eval(file.partition()));
  }
}
