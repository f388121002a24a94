package dev.plusminus.engine;

import dev.plusminus.design.BlockStatistics;
import dev.plusminus.design.Design;
import dev.plusminus.result.Strip;
import dev.plusminus.stats.UnitTotals;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The blocks of one sample in stored order, as a report shows them. */
final class DrawnBlocks {
  /** Of more blocks than this, a strip keeps the lowest and the highest of each few neighbours. */
  private static final int MOST_SHOWN = 1000;

  private final BlockStatistics table;
  private final List<Design.Draw> draws = new ArrayList<>();
  private final List<UnitTotals> totals = new ArrayList<>();

  private record Block(double position, double rows, double mean) {}

  DrawnBlocks(BlockStatistics table) {
    this.table = table;
  }

  void add(List<Design.Draw> more, List<UnitTotals> theirs) {
    int count = Math.min(theirs.size(), Design.MOST_KEPT - draws.size());
    draws.addAll(more.subList(0, count));
    totals.addAll(theirs.subList(0, count));
  }

  Optional<Strip> strip() {
    if (draws.isEmpty()) {
      return Optional.empty();
    }
    List<Block> all =
        IntStream.range(0, draws.size())
            .boxed()
            .sorted(Comparator.comparingLong(i -> draws.get(i).block()))
            .map(
                i ->
                    new Block(
                        Math.rint(1e6 * table.shareBefore(draws.get(i).block())) / 1e6,
                        (double) totals.get(i).rows(),
                        totals.get(i).firstMean()))
            .toList();
    boolean meansDiffer =
        all.stream().mapToDouble(Block::mean).filter(Double::isFinite).distinct().count() > 1;
    boolean rowsDiffer = all.stream().mapToDouble(Block::rows).distinct().count() > 1;
    boolean byMean = meansDiffer || (!rowsDiffer && Double.isFinite(all.get(0).mean()));
    ToDoubleFunction<Block> figure = byMean ? Block::mean : Block::rows;
    List<Block> shown = all.size() <= MOST_SHOWN ? all : extremes(all, figure);
    return Optional.of(
        new Strip(
            byMean ? "mean" : "rows",
            shown.stream().map(Block::position).toList(),
            shown.stream()
                .map(figure::applyAsDouble)
                .<@Nullable Double>map(value -> Double.isFinite(value) ? value : null)
                .toList()));
  }

  private static List<Block> extremes(List<Block> all, ToDoubleFunction<Block> figure) {
    List<Block> kept = new ArrayList<>();
    int slices = MOST_SHOWN / 2;
    Comparator<Block> order = Comparator.comparingDouble(figure);
    for (int i = 0; i < slices; i++) {
      List<Block> slice = all.subList(all.size() * i / slices, all.size() * (i + 1) / slices);
      Block highest =
          slice.stream()
              .filter(block -> Double.isFinite(figure.applyAsDouble(block)))
              .max(order)
              .orElse(slice.get(0));
      Stream.of(Collections.min(slice, order), highest)
          .distinct()
          .sorted(Comparator.comparingDouble(Block::position))
          .forEach(kept::add);
    }
    return kept;
  }
}
