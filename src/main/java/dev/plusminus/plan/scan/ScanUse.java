package dev.plusminus.plan.scan;

import dev.plusminus.design.BlockStatistics;
import dev.plusminus.design.Grouping;
import dev.plusminus.design.KeySpan;
import dev.plusminus.design.Statistic;
import dev.plusminus.engine.Questions;
import dev.plusminus.engine.ValueFacts;
import dev.plusminus.source.BlockSource;
import dev.plusminus.source.DataFile;
import dev.plusminus.stats.GroupKey;
import dev.plusminus.stats.Interval;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What a request takes from a scan, and so what it wants of the files' metadata.
 *
 * @param keys how each key is computed; empty for one that needs a joined table
 * @param keepsEveryRow whether the rows that are grouped are just those of the files
 * @param sources the paths of the columns that its values are computed from
 * @param range carries their extremes through the values
 * @param counted for the measures that count a column's values, its path; an empty one for all rows
 * @param values what is known of its measures before any metadata is read
 * @param columns for the measures that are a stored column under some filter, its place among the
 *     sources
 * @param hasOneValue whether all its aggregates are of one value of the scan's own rows
 */
public record ScanUse(
    PlainScan scan,
    List<Optional<Lineage>> keys,
    boolean keepsEveryRow,
    List<List<String>> sources,
    BlockSource.@Nullable MeasureRange range,
    Map<Integer, List<String>> counted,
    ValueFacts values,
    Map<Integer, Integer> columns,
    boolean hasOneValue) {
  public ScanUse of(PlainScan other) {
    return new ScanUse(
        other, keys, keepsEveryRow, sources, range, counted, values, columns, hasOneValue);
  }

  public BlockSource.Wanted wanted(boolean blocks, boolean stratified) {
    boolean watches = blocks && stratified;
    return new BlockSource.Wanted(
        sources,
        watches ? range : null,
        watches ? followed() : List.of(),
        counted.values().stream().filter(path -> !path.isEmpty()).toList(),
        blocks,
        watches);
  }

  /** The tests of its filters, if some measure would count just the rows that pass them. */
  private List<Lineage> tests() {
    return scan.conditions().stream()
        .filter(any -> !values.rowCounts().isEmpty())
        .flatMap(condition -> Expressions.conjuncts(condition).stream())
        .map(scan::lineage)
        .toList();
  }

  private List<List<String>> followed() {
    return Stream.concat(keys.stream().flatMap(Optional::stream), tests().stream())
        .flatMap(lineage -> lineage.followed().stream())
        .distinct()
        .toList();
  }

  /** What its keys and filters make of the zones of a source. */
  public Grouping grouping(BlockSource<?> source, Questions questions) {
    List<List<String>> stored = followed();
    List<IntFunction<KeySpan>> tests =
        tests().stream().map(test -> test.spansIn(source, stored)).toList();
    boolean counts =
        !values.rowCounts().isEmpty()
            && source.index().statistics().rows() instanceof Statistic.Exact;
    KeySpan passes = KeySpan.of(true);
    return new Grouping(
        keys.stream()
            .map(key -> key.map(own -> own.spansIn(source, stored)).orElse(zone -> KeySpan.UNKNOWN))
            .toList(),
        zone -> counts && tests.stream().allMatch(test -> test.apply(zone).equals(passes)),
        counts && questions.asksOnlyOf(values.rowCounts()),
        questions.ranking().isEmpty());
  }

  /** Those of its measures, with what the metadata adds. */
  public ValueFacts valuesIn(BlockStatistics zones) {
    Map<Integer, Interval> hidden = new HashMap<>();
    columns.forEach(
        (measure, column) ->
            zones.usualExtremes(column).ifPresent(range -> hidden.put(measure, range)));
    return new ValueFacts(values.rowCounts(), values.ranges(), hidden, 1, List.of());
  }

  /**
   * All the groups, with the rows that metadata gives of their measures. None are known unless
   * every row is kept, and the keys follow from the partitions.
   */
  public Map<GroupKey, Map<Integer, Long>> knownGroups(Optional<BlockSource<?>> source) {
    List<Function<DataFile.InPartition, @Nullable Object>> columns =
        keys.stream().flatMap(key -> key.flatMap(Lineage::ofPartition).stream()).toList();
    if (!keepsEveryRow || columns.size() < keys.size()) {
      return Map.of();
    }
    List<DataFile.InPartition> files = scan.files().files();
    return IntStream.range(0, files.size())
        .filter(file -> source.isEmpty() || source.get().index().hasBlocks(file))
        .boxed()
        .collect(
            Collectors.groupingBy(
                file ->
                    new GroupKey(
                        columns.stream()
                            .<@Nullable Object>map(
                                key -> Expressions.plain(key.apply(files.get(file))))
                            .toList()),
                Collectors.collectingAndThen(
                    Collectors.toList(),
                    own -> source.map(blocks -> counts(blocks, own)).orElse(Map.of()))));
  }

  private Map<Integer, Long> counts(BlockSource<?> source, List<Integer> files) {
    Map<Integer, Long> counts = new HashMap<>();
    counted.forEach(
        (measure, column) -> {
          if (files.stream()
              .allMatch(file -> source.count(file, column) instanceof Statistic.Exact)) {
            counts.put(
                measure,
                files.stream()
                    .mapToLong(file -> source.count(file, column).bound().orElseThrow())
                    .sum());
          }
        });
    return counts;
  }
}
