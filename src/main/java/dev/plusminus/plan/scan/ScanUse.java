package dev.plusminus.plan.scan;

import dev.plusminus.design.KeySpan;
import dev.plusminus.design.Statistic;
import dev.plusminus.source.BlockSource;
import dev.plusminus.source.DataFile;
import dev.plusminus.stats.GroupKey;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * What a request takes from a scan, and so what it wants of the files' metadata.
 *
 * @param keys how each key is computed; empty for one that needs a joined table
 * @param keepsEveryRow whether the rows that are grouped are just those of the files
 * @param sources the paths of the columns that its values are computed from
 * @param range carries their extremes through the values
 * @param counted for the measures that count a column's values, its path; an empty one for all rows
 * @param hasOneValue whether all its aggregates are of one value of the scan's own rows
 */
public record ScanUse(
    PlainScan scan,
    List<Optional<Lineage>> keys,
    boolean keepsEveryRow,
    List<List<String>> sources,
    BlockSource.@Nullable MeasureRange range,
    Map<Integer, List<String>> counted,
    boolean hasOneValue) {
  public ScanUse of(PlainScan other) {
    return new ScanUse(other, keys, keepsEveryRow, sources, range, counted, hasOneValue);
  }

  public BlockSource.Wanted wanted(boolean blocks, boolean stratified) {
    boolean watches = blocks && stratified;
    return new BlockSource.Wanted(
        sources,
        watches ? range : null,
        keys.stream()
            .filter(any -> watches)
            .map(key -> key.map(Lineage::storedKey).orElse(List.of()))
            .toList(),
        counted.values().stream().filter(path -> !path.isEmpty()).toList(),
        blocks,
        watches);
  }

  /** What each zone holds of each key. */
  public List<IntFunction<KeySpan>> keySpans(BlockSource<?> source) {
    return IntStream.range(0, keys.size())
        .mapToObj(
            i -> keys.get(i).map(key -> key.spansIn(source, i)).orElse(zone -> KeySpan.UNKNOWN))
        .toList();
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
