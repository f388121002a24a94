package dev.plusminus.plan;

import dev.plusminus.design.Guard;
import dev.plusminus.result.Sampling;
import dev.plusminus.result.Warning;
import dev.plusminus.rule.Constant;
import dev.plusminus.rule.Quantity;
import dev.plusminus.rule.Rules;
import dev.plusminus.source.BlockSource;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.stream.Collectors;

/**
 * Whether a source's blocks are worth drawing, how many at first, and what a result says of them.
 */
final class BlockChoice {
  /** With fewer blocks, a pilot alone would be much of the table. */
  private static final int LEAST_BLOCKS = 256;

  private BlockChoice() {}

  /** Under a cap on rows, the first stage leaves half of it for the rest. */
  static Guard guard(BlockSource<?> source, RequestSpec request, boolean oneMeasure) {
    long cap = request.maxRowsEach();
    return new Guard(
        request.goal().constants().find(Constant.UNSEEN),
        Rules.pilot(request.goal(), true),
        cap == Long.MAX_VALUE ? cap : (long) (cap / source.rowsPerBlock() / 2),
        source.bytesPerBlock(),
        oneMeasure);
  }

  /** Where statistics rule out most of a table, reading all that is left still beats a scan. */
  static boolean isMostlyPruned(BlockSource<?> source) {
    return source.liveShare() < 0.5;
  }

  /** Why blocks, though safe, are not worth it with so large a first stage. */
  static Optional<String> whyNotWorthIt(BlockSource<?> source, long first, RequestSpec request) {
    long blocks = source.index().statistics().blocks();
    if (source.whyScanIsBetter().isPresent()) {
      return source.whyScanIsBetter();
    }
    if (!isMostlyPruned(source)
        && (blocks < LEAST_BLOCKS || first >= blocks * source.breakEven())) {
      return Optional.of(source.index() + " are too few to sample");
    }
    long cap = request.maxRowsEach();
    return Optional.of("a pilot of blocks might not fit in --max-rows")
        .filter(
            why -> cap < Long.MAX_VALUE && Math.min(first, blocks) * source.rowsPerBlock() > cap);
  }

  /** The reason that a result gives for blocks. It adds any warning about their statistics. */
  static String describe(
      List<BlockSource<?>> sources, RequestSpec request, List<Warning> warnings) {
    List<OptionalDouble> blind = sources.stream().map(BlockSource::blindShare).toList();
    double share = blind.stream().mapToDouble(one -> one.orElse(0)).max().orElseThrow();
    if (share > 0) {
      warnings.add(
          new Warning(
              "no-statistics",
              String.format(
                  Locale.ROOT,
                  "%.0f%% of the blocks have no statistics; Spark writes none where a column holds"
                      + " NaN. If a few of them stand far from the rest, the interval may miss."
                      + " Store nulls in place of NaN, or use --method exact.",
                  Math.ceil(100 * share))));
    }
    double live = sources.stream().mapToDouble(BlockSource::liveShare).average().orElseThrow();
    boolean lacksStatistics =
        request.goal().isStratified()
            && request.quantity() != Quantity.COUNT
            && blind.stream().anyMatch(OptionalDouble::isEmpty);
    return (request.sampling() == Sampling.AUTO ? "" : "asked for; ")
        + "drawn from "
        + sources.stream()
            .map(source -> source.index().toString())
            .distinct()
            .collect(Collectors.joining(", and "))
        + (live <= 0.99
            ? String.format(
                Locale.ROOT,
                "; statistics rule out %.0f%% of the rows",
                Math.floor(100 * (1 - live)))
            : "")
        + (lacksStatistics ? ", with no statistics for this measure" : "");
  }
}
