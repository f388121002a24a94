package dev.plusminus.plan.sql;

import static java.util.Objects.requireNonNull;

import dev.plusminus.design.KeySpan;
import dev.plusminus.design.Statistic;
import dev.plusminus.plan.query.Definitions;
import dev.plusminus.plan.query.Expressions;
import dev.plusminus.plan.query.Lineage;
import dev.plusminus.plan.query.RowWork;
import dev.plusminus.source.BlockSource;
import dev.plusminus.source.DataFile;
import dev.plusminus.spark.Scala;
import dev.plusminus.stats.GroupKey;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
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

/** What a query wants of its largest table's metadata, and what it can conclude from that. */
public record ScanMetadata(SampledScan rows) {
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

  private Optional<Lineage> lineage(Expression expression) {
    return Optional.of(expression)
        .filter(own -> Expressions.readsOnly(own, rows.scan().scanned()))
        .map(rows.scan()::lineage);
  }

  private Stream<List<String>> sourcesOf(Expression expression) {
    return lineage(expression)
        .map(own -> own.sources().stream())
        .orElseGet(() -> Scala.list(expression.children()).stream().flatMap(this::sourcesOf));
  }

  public BlockSource.Wanted wanted() {
    List<List<String>> sources =
        Stream.concat(rows.values().stream(), Definitions.heldIn(rows.values()).values().stream())
            .flatMap(this::sourcesOf)
            .distinct()
            .toList();
    List<Lineage> computed =
        rows.values().stream()
            .filter(value -> !isRescaled(value) && countedColumn(value).isEmpty())
            .flatMap(value -> lineage(value).stream())
            .filter(value -> value.range() != null)
            .limit(MOST_RANGES)
            .toList();
    return new BlockSource.Wanted(
        sources,
        computed.isEmpty()
            ? null
            : new Ranges(
                computed.stream().map(value -> requireNonNull(value.range())).toList(),
                computed.stream()
                    .map(value -> value.sources().stream().map(sources::indexOf).toList())
                    .toList()),
        rows.keys().stream()
            .map(
                key ->
                    key instanceof Cast
                        ? List.<String>of()
                        : lineage(key).map(Lineage::storedKey).orElse(List.of()))
            .toList(),
        rows.values().stream()
            .flatMap(value -> countedColumn(value).stream())
            .filter(path -> !path.isEmpty())
            .toList(),
        true,
        true);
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

  /** Whether all aggregates are of one value of the sampled table's own rows. */
  public boolean hasOneMeasure() {
    return rows.sides().isEmpty()
        && rows.values().stream().filter(value -> !value.foldable()).count() == 1;
  }

  /** What each zone holds of each key. */
  public List<IntFunction<KeySpan>> keySpans(BlockSource<?> source) {
    List<IntFunction<KeySpan>> spans = new ArrayList<>();
    for (Expression key : rows.keys()) {
      Optional<Lineage> own = lineage(key);
      IntFunction<KeySpan> found =
          own.isEmpty() ? zone -> KeySpan.UNKNOWN : own.get().spansIn(source, spans.size());
      spans.add(
          own.flatMap(Lineage::ofPartition).isPresent()
              ? found
              : zone -> Keys.asStored(found.apply(zone), key.dataType()));
    }
    return spans;
  }

  /**
   * As {@link Questions#known}: where no row is dropped or joined, and the keys follow from the
   * partitions.
   */
  public Map<GroupKey, Map<Integer, Long>> knownGroups(BlockSource<?> source) {
    List<Function<DataFile.InPartition, @Nullable Object>> keys =
        rows.keys().stream()
            .flatMap(key -> lineage(key).flatMap(Lineage::ofPartition).stream())
            .toList();
    if (!rows.keepsEveryRow() || keys.size() < rows.keys().size()) {
      return Map.of();
    }
    List<DataFile.InPartition> files = rows.scan().files().files();
    Map<GroupKey, List<Integer>> groups =
        IntStream.range(0, files.size())
            .filter(source.index()::hasBlocks)
            .boxed()
            .collect(
                Collectors.groupingBy(
                    file ->
                        new GroupKey(
                            keys.stream()
                                .<@Nullable Object>map(
                                    key -> RowWork.plain(key.apply(files.get(file))))
                                .toList())));
    Map<GroupKey, Map<Integer, Long>> known = new HashMap<>();
    groups.forEach((key, own) -> known.put(key, counts(source, own)));
    return known;
  }

  private Map<Integer, Long> counts(BlockSource<?> source, List<Integer> files) {
    Map<Integer, Long> counts = new HashMap<>();
    List<Measures.Pair> pairs = rows.layout().pairs();
    for (int measure = 0; measure < pairs.size(); measure++) {
      Optional<List<String>> column = countedColumn(rows.values().get(pairs.get(measure).x()));
      if (column.isPresent()
          && files.stream()
              .allMatch(file -> source.count(file, column.get()) instanceof Statistic.Exact)) {
        counts.put(
            measure,
            files.stream()
                .mapToLong(file -> source.count(file, column.get()).bound().orElseThrow())
                .sum());
      }
    }
    return counts;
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
}
