package dev.plusminus.plan.scan;

import dev.plusminus.design.BlockStatistics;
import dev.plusminus.design.KeySpan;
import dev.plusminus.source.BlockSource;
import dev.plusminus.source.DataFile;
import dev.plusminus.source.input.Columns;
import dev.plusminus.spark.Scala;
import java.time.LocalDate;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.AttributeReference;
import org.apache.spark.sql.catalyst.expressions.BindReferences;
import org.apache.spark.sql.catalyst.expressions.BoundReference;
import org.apache.spark.sql.catalyst.expressions.Cast;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.GenericInternalRow;
import org.apache.spark.sql.catalyst.expressions.GetStructField;
import org.apache.spark.sql.catalyst.expressions.UserDefinedExpression;
import org.apache.spark.sql.types.AtomicType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.jspecify.annotations.Nullable;

/** How one selected column follows from the columns of the files and their partitions. */
public final class Lineage {
  private final Expression expression;
  private final List<Attribute> partitions;

  Lineage(Expression expression, List<Attribute> partitions) {
    this.expression = expression;
    this.partitions = partitions;
  }

  /** The paths of the stored columns, or nested fields, that the column is computed from. */
  public List<List<String>> sources() {
    Map<List<String>, DataType> leaves = new LinkedHashMap<>();
    collect(expression, leaves);
    Definitions.heldIn(List.of(expression)).values().forEach(held -> collect(held, leaves));
    return List.copyOf(leaves.keySet());
  }

  /**
   * The path of the stored column that this is, or that it is the text of if that is a date; or
   * none.
   */
  List<String> storedKey() {
    Expression stored =
        expression instanceof Cast cast
                && cast.child().dataType().equals(DataTypes.DateType)
                && cast.dataType().equals(DataTypes.StringType)
            ? cast.child()
            : expression;
    List<String> path = pathOf(stored);
    return path == null || Expressions.readsOnly(expression, partitions) ? List.of() : path;
  }

  /** Null if the column is its source, or if it takes more than plain values of stored columns. */
  public BlockSource.@Nullable MeasureRange range() {
    Map<List<String>, DataType> leaves = new LinkedHashMap<>();
    collect(expression, leaves);
    boolean plain =
        !leaves.isEmpty()
            && leaves.values().stream().allMatch(type -> type instanceof AtomicType)
            && !expression.exists(
                part ->
                    part instanceof UserDefinedExpression
                        || Definitions.heldBy(part).isPresent()
                        || (part instanceof Attribute && Expressions.readsOnly(part, partitions)));
    return plain && !isUnchanged() && Columns.isScalar(expression.dataType())
        ? new CornerRange(
            bound(expression, List.copyOf(leaves.keySet())), List.copyOf(leaves.values()))
        : null;
  }

  private static Expression bound(Expression part, List<List<String>> leaves) {
    List<String> path = pathOf(part);
    return path == null
        ? part.mapChildren(child -> bound(child, leaves))
        : new BoundReference(leaves.indexOf(path), part.dataType(), true);
  }

  /** The names that lead to a column or a nested field; null for any other expression. */
  public static @Nullable List<String> pathOf(Expression expression) {
    if (expression instanceof GetStructField field) {
      List<String> outer = pathOf(field.child());
      return outer == null
          ? null
          : Stream.concat(
                  outer.stream(), Stream.of(field.childSchema().fields()[field.ordinal()].name()))
              .toList();
    }
    return expression instanceof AttributeReference column && Definitions.heldBy(column).isEmpty()
        ? List.of(column.name())
        : null;
  }

  /** Whether the column is its source as it is stored. */
  public boolean isUnchanged() {
    return Lineage.pathOf(expression) != null;
  }

  private void collect(Expression part, Map<List<String>, DataType> leaves) {
    List<String> path = Lineage.pathOf(part);
    if (path == null) {
      Scala.list(part.children()).forEach(child -> collect(child, leaves));
    } else if (!Expressions.readsOnly(part, partitions)) {
      leaves.put(path, part.dataType());
    }
  }

  /** What each zone of a source holds of this column, which is its key of that number. */
  IntFunction<KeySpan> spansIn(BlockSource<?> source, int key) {
    BlockStatistics zones = source.index().statistics();
    IdentityHashMap<DataFile.InPartition, KeySpan> ofFiles = new IdentityHashMap<>();
    return ofPartition()
        .<IntFunction<KeySpan>>map(
            value ->
                zone ->
                    ofFiles.computeIfAbsent(
                        source.index().fileOf(zones.start(zone)),
                        file -> KeySpan.of(Expressions.plain(value.apply(file)))))
        .orElse(zone -> asStored(zones.keySpan(key, zone), expression.dataType()));
  }

  /** Statistics give dates as text, and times in a unit that depends on the file. */
  private static KeySpan asStored(KeySpan span, DataType type) {
    if (type.typeName().startsWith("timestamp")
        || (type.equals(DataTypes.DateType) && !span.isProven())) {
      return KeySpan.UNKNOWN;
    }
    UnaryOperator<@Nullable Object> day =
        value ->
            value instanceof String text && type.equals(DataTypes.DateType)
                ? (Object) LocalDate.parse(text).toEpochDay()
                : value;
    return new KeySpan(
        day.apply(span.low()), day.apply(span.high()), span.hasNull(), span.isProven());
  }

  /** Gives the column's value from those of the partition columns; empty if it needs more. */
  Optional<Function<DataFile.InPartition, @Nullable Object>> ofPartition() {
    if (!Expressions.readsOnly(expression, partitions)) {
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

  /**
   * An expression, evaluated at the corners of its columns' ranges. That gives its own range if it
   * rises or falls with each of them, as a product or a quotient does, and otherwise a fair sign of
   * it.
   */
  private record CornerRange(Expression expression, List<DataType> types)
      implements BlockSource.MeasureRange {
    /** With more columns, only two of the corners are tried. */
    private static final int MOST_COLUMNS = 4;

    /** A corner need not be a row that the expression can take, and failing is slow. */
    private static final int MOST_FAILURES = 100;

    @Override
    public BiFunction<@Nullable Object[], @Nullable Object[], double[]> open() {
      Expression number = Expressions.toDouble(expression);
      int corners = types.size() > MOST_COLUMNS ? 2 : 1 << types.size();
      int[] failures = {0};
      return (lows, highs) -> {
        double[] figures = {Double.NaN, Double.NaN, Double.NaN, Double.NaN};
        for (int corner = 0; corner < corners && failures[0] < MOST_FAILURES; corner++) {
          try {
            @Nullable Object[] row = new Object[types.size()];
            for (int i = 0; i < row.length; i++) {
              boolean high = corner == corners - 1 || (i < MOST_COLUMNS && (corner >> i & 1) == 1);
              row[i] = Expressions.stored(high ? highs[i] : lows[i], types.get(i));
            }
            double value =
                number.eval(new GenericInternalRow(row)) instanceof Double own ? own : Double.NaN;
            figures[0] = Double.isNaN(figures[0]) || value < figures[0] ? value : figures[0];
            figures[1] = Double.isNaN(figures[1]) || value > figures[1] ? value : figures[1];
            figures[2] = corner == 0 ? value : figures[2];
            figures[3] = corner == corners - 1 ? value : figures[3];
          } catch (Exception e) {
            failures[0]++;
          }
        }
        return figures;
      };
    }
  }
}
