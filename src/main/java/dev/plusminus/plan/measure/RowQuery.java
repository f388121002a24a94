package dev.plusminus.plan.measure;

import dev.plusminus.design.Placement;
import dev.plusminus.engine.ValueFacts;
import dev.plusminus.plan.scan.Lineage;
import dev.plusminus.plan.scan.PlainScan;
import dev.plusminus.plan.scan.Query;
import dev.plusminus.plan.scan.ScanUse;
import dev.plusminus.plan.weights.Coefficients;
import dev.plusminus.result.BadInputException;
import dev.plusminus.source.input.Columns;
import dev.plusminus.source.input.Input;
import dev.plusminus.stats.Interval;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.jspecify.annotations.Nullable;

/**
 * The query behind one population, and how its rows are read.
 *
 * @param groupNames the grouping columns, as the table spells them
 */
public record RowQuery(Query rows, RowWork work, List<String> groupNames) {
  /**
   * Builds the query.
   *
   * @param filters SQL conditions that a row must all pass. Each is parsed alone, never spliced
   * @param rival the other population's condition, if no row may pass that too
   */
  public static RowQuery of(
      Input input,
      ResolvedMeasure measure,
      List<String> filters,
      List<String> groupBy,
      @Nullable String rival) {
    Dataset<Row> data = input.data();
    if (data.isStreaming()) {
      throw new BadInputException(
          "A streaming Dataset has no mean. Give a batch one, as foreachBatch does.");
    }
    for (String filter : filters) {
      data = data.filter(functions.expr(filter));
    }
    List<Column> selected = new ArrayList<>(measure.columns());
    List<DataType> groupTypes = new ArrayList<>();
    List<String> groupNames = new ArrayList<>();
    for (String name : groupBy) {
      StructField field = new Columns(input).find(name);
      if (groupNames.contains(field.name())) {
        throw new BadInputException("--group-by names \"%s\" twice.", field.name());
      }
      boolean asIs = isPlainKey(field);
      selected.add(asIs ? Columns.literal(field) : asText(field));
      groupTypes.add(asIs ? field.dataType() : DataTypes.StringType);
      groupNames.add(field.name());
    }
    if (rival != null) {
      selected.add(functions.coalesce(functions.expr(rival), functions.lit(false)));
    }
    int[] at = IntStream.range(0, selected.size()).toArray();
    RowWork work =
        new RowWork(
            measure.what(),
            measure.value(),
            measure.features(),
            groupTypes,
            rival != null,
            RowWork.Allowed.FINITE,
            at);
    return new RowQuery(Query.of(data.select(selected.toArray(Column[]::new))), work, groupNames);
  }

  /** An instant carries its offset, since an hour of local time recurs when the clocks go back. */
  private static Column asText(StructField field) {
    Column column = Columns.literal(field);
    Column text = column.cast(DataTypes.StringType);
    return field.dataType().equals(DataTypes.TimestampType)
        ? functions.concat(text, functions.date_format(column, "XXX"))
        : text;
  }

  /** True for a key that is kept as it is, and false for one that is kept as its text. */
  private static boolean isPlainKey(StructField field) {
    DataType type = field.dataType();
    if (Columns.isScalar(type) || type.equals(DataTypes.StringType)) {
      return true;
    }
    if (type.typeName().matches("date|timestamp.*|void|interval.*|time\\(.*")) {
      return false;
    }
    throw new BadInputException(
        "--group-by cannot use column \"%s\", which is %s. Group by plain text, numbers, booleans"
            + " or dates.",
        field.name(), type.simpleString());
  }

  /**
   * The query of a projection with its fitted weights. Of the measure's {@code selected} columns,
   * it keeps those that they are for.
   */
  public RowQuery projecting(int selected, int[] kept, Coefficients weights) {
    int[] columns =
        IntStream.concat(Arrays.stream(kept), IntStream.range(selected, work.at().length))
            .toArray();
    RowValue value = Objects.requireNonNull(work.features()).keeping(kept).project(weights);
    return new RowQuery(
        rows.keeping(columns),
        work.withValue(value).placedAt(IntStream.range(0, columns.length).toArray()),
        groupNames);
  }

  public RowQuery with(RowWork other) {
    return new RowQuery(rows, other, groupNames);
  }

  public RowQuery with(Query other) {
    return new RowQuery(other, work, groupNames);
  }

  /** What it takes from its scan. */
  public ScanUse use(PlainScan scan, ResolvedMeasure measure) {
    List<Lineage> columns = scan.lineages(0, measure.columns().size());
    List<List<String>> sources =
        columns.stream().flatMap(column -> column.sources().stream()).distinct().toList();
    boolean linear =
        !measure.weights().isEmpty()
            && sources.size() == columns.size()
            && columns.stream().allMatch(Lineage::isUnchanged);
    boolean isScalar = work.value() instanceof RowValue.Scalar;
    boolean isColumn = isScalar && columns.get(0).isUnchanged() && !sources.isEmpty();
    Optional<Interval> possible =
        isScalar
            ? columns.get(0).possible().filter(range -> range.lower() <= range.upper())
            : Optional.of(new Interval(1, 1)).filter(any -> work.features() == null);
    return new ScanUse(
        scan,
        scan.lineages(work.at().length - groupNames.size(), work.at().length).stream()
            .map(Optional::of)
            .toList(),
        sources,
        linear
            ? new ProjectionRange(measure.weights())
            : work.value() instanceof RowValue.Scalar ? columns.get(0).range() : null,
        List.of(
            new ScanUse.Reading(
                0,
                Placement.plain(groupNames.size()),
                !scan.filtersRows(),
                Map.of(),
                new ValueFacts(
                    work.value().equals(new RowValue.One(null)) && work.features() == null
                        ? Set.of(0)
                        : Set.of(),
                    possible.map(range -> Map.of(0, range)).orElse(Map.of()),
                    Map.of(),
                    1,
                    List.of()),
                isColumn && scan.filtersByOtherThan(sources.get(0)) ? Map.of(0, 0) : Map.of())),
        true);
  }
}
