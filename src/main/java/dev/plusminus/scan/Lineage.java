package dev.plusminus.scan;

import dev.plusminus.input.Columns;
import dev.plusminus.input.Scala;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.BindReferences;
import org.apache.spark.sql.catalyst.expressions.Expression;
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

  /** Whether the column is its source as it is stored. */
  public boolean isUnchanged() {
    return Columns.pathOf(expression) != null;
  }

  private void collect(Expression part, Map<List<String>, DataType> leaves) {
    List<String> path = Columns.pathOf(part);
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
  public Optional<Function<InternalRow, @Nullable Object>> ofPartition() {
    if (!dependsOnlyOn(expression, partitions)) {
      return Optional.empty();
    }
    Expression bound =
        BindReferences.bindReference(
            expression,
            org.apache.spark.sql.catalyst.expressions.package$.MODULE$.AttributeSeq(
                Scala.seq(partitions)),
            false);
    return Optional.of(bound::eval);
  }
}
