package dev.plusminus.plan.sql;

import static java.util.Objects.requireNonNull;

import dev.plusminus.plan.scan.Definitions;
import dev.plusminus.plan.scan.Expressions;
import dev.plusminus.plan.scan.Lineage;
import dev.plusminus.plan.scan.PlainScan;
import dev.plusminus.source.BlockSource;
import dev.plusminus.spark.Scala;
import dev.plusminus.stats.BlockReducer;
import dev.plusminus.stats.Interval;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.BiFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.CaseWhen;
import org.apache.spark.sql.catalyst.expressions.Cast;
import org.apache.spark.sql.catalyst.expressions.Divide;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.If;
import org.apache.spark.sql.catalyst.expressions.IsNotNull;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.expressions.Multiply;
import org.apache.spark.sql.catalyst.expressions.Rint;
import org.apache.spark.sql.catalyst.expressions.UnscaledValue;
import org.apache.spark.sql.types.NumericType;
import org.jspecify.annotations.Nullable;

/**
 * What the extremes and the counts of a scan's columns say of the values that a query takes from
 * its rows.
 */
record ValueRanges(PlainScan scan, List<Expression> values) {
  /** Only so many computed values have their ranges worked out. The columns of all are watched. */
  private static final int MOST_RANGES = 4;

  /** The ranges of several values, one after another, from the extremes of all their columns. */
  private record Ranges(List<BlockSource.MeasureRange> ranges, List<List<Integer>> columns)
      implements BlockSource.MeasureRange {
    @Override
    public int measures() {
      return ranges.size();
    }

    @Override
    public BiFunction<@Nullable Object[], @Nullable Object[], double[]> open() {
      List<BiFunction<@Nullable Object[], @Nullable Object[], double[]>> opened =
          ranges.stream().map(BlockSource.MeasureRange::open).toList();
      return (lows, highs) ->
          IntStream.range(0, opened.size())
              .mapToObj(i -> opened.get(i).apply(pick(lows, i), pick(highs, i)))
              .flatMapToDouble(Arrays::stream)
              .toArray();
    }

    private @Nullable Object[] pick(@Nullable Object[] all, int range) {
      @Nullable Object[] own = new Object[columns.get(range).size()];
      for (int i = 0; i < own.length; i++) {
        own[i] = all[columns.get(range).get(i)];
      }
      return own;
    }
  }

  /** Empty for an expression that needs a joined table. */
  Optional<Lineage> lineage(Expression expression) {
    return Optional.of(expression)
        .filter(own -> Expressions.readsOnly(own, scan.scanned()))
        .map(scan::lineage);
  }

  private Stream<List<String>> sourcesOf(Expression expression) {
    return lineage(expression)
        .map(own -> own.sources().stream())
        .orElseGet(() -> Scala.list(expression.children()).stream().flatMap(this::sourcesOf));
  }

  List<List<String>> sources() {
    return Stream.concat(values.stream(), Definitions.heldIn(values).values().stream())
        .flatMap(this::sourcesOf)
        .distinct()
        .toList();
  }

  /** Null if no value is computed. */
  BlockSource.@Nullable MeasureRange range() {
    List<List<String>> sources = sources();
    List<Lineage> computed =
        values.stream()
            .filter(value -> !isRescaled(value) && countedColumn(value).isEmpty())
            .flatMap(value -> lineage(value).stream())
            .filter(value -> value.range() != null)
            .limit(MOST_RANGES)
            .toList();
    return computed.isEmpty()
        ? null
        : new Ranges(
            computed.stream().map(value -> requireNonNull(value.range())).toList(),
            computed.stream()
                .map(value -> value.sources().stream().map(sources::indexOf).toList())
                .toList());
  }

  /** Whether a value is a column in other units, whose own extremes say as much. */
  private static boolean isRescaled(Expression value) {
    return Lineage.pathOf(value) != null
        || ((value instanceof Cast
                || value instanceof UnscaledValue
                || value instanceof Rint
                || ((value instanceof Divide || value instanceof Multiply)
                    && value.children().last().foldable()))
            && value.children().head().dataType() instanceof NumericType
            && isRescaled(value.children().head()));
  }

  /** As {@link ScanUse.Reading#counted}. */
  Map<Integer, List<String>> counted(List<BlockReducer.Pair> measures) {
    Map<Integer, List<String>> counted = new TreeMap<>();
    IntStream.range(0, measures.size())
        .forEach(
            i ->
                countedColumn(values.get(measures.get(i).x()))
                    .ifPresent(path -> counted.put(i, path)));
    return counted;
  }

  /** The path of the column that a value is there for; an empty one if it is always there. */
  private static Optional<List<String>> countedColumn(Expression value) {
    if (value instanceof If test
        && test.predicate() instanceof IsNotNull present
        && isConstant(test.trueValue())
        && test.falseValue() instanceof Literal none
        && none.value() == null) {
      return Optional.ofNullable(Lineage.pathOf(present.child()));
    }
    return isConstant(value) ? Optional.of(List.of()) : Optional.empty();
  }

  private static boolean isConstant(Expression value) {
    return value instanceof Literal constant && constant.value() != null;
  }

  /** As {@link ValueFacts#ranges}. */
  Map<Integer, Interval> possible(List<BlockReducer.Pair> measures, List<Double> units) {
    Map<Integer, Interval> ranges = new HashMap<>();
    for (BlockReducer.Pair pair : measures) {
      double unit = units.get(pair.x());
      Expressions.possible(values.get(pair.x()))
          .filter(range -> pair.x() == pair.y() && range.lower() <= range.upper())
          .ifPresent(
              range ->
                  ranges.put(
                      measures.indexOf(pair),
                      new Interval(range.lower() / unit, range.upper() / unit)));
    }
    return ranges;
  }

  /** As {@link ScanUse.Reading#columns}. */
  Map<Integer, Integer> filteredColumns(
      List<BlockReducer.Pair> measures, List<List<String>> sources, boolean dropsRows) {
    Map<Integer, Integer> columns = new HashMap<>();
    for (int measure = 0; measure < measures.size(); measure++) {
      Expression value = values.get(measures.get(measure).x());
      boolean isFiltered = dropsRows;
      for (;
          value instanceof Cast
              || value instanceof UnscaledValue
              || value instanceof If
              || value instanceof CaseWhen;
          value =
              value instanceof If || value instanceof CaseWhen
                  ? value.children().apply(1)
                  : value.children().head()) {
        isFiltered |= value instanceof If || value instanceof CaseWhen;
      }
      List<String> path = Lineage.pathOf(value);
      if (path != null
          && value.dataType() instanceof NumericType
          && lineage(value).isPresent()
          && sources.contains(path)
          && (isFiltered || scan.filtersByOtherThan(path))) {
        columns.put(measure, sources.indexOf(path));
      }
    }
    return columns;
  }
}
