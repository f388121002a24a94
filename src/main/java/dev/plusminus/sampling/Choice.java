package dev.plusminus.sampling;

import dev.plusminus.frame.BlockSampler;
import dev.plusminus.frame.Strata;
import dev.plusminus.frame.Zones;
import dev.plusminus.measure.Features;
import dev.plusminus.procedure.Foresight;
import dev.plusminus.procedure.FullScan;
import dev.plusminus.procedure.Quantity;
import dev.plusminus.procedure.Recipe;
import dev.plusminus.procedure.Sampler;
import dev.plusminus.result.Method;
import dev.plusminus.result.Sampling;
import dev.plusminus.result.Warning;
import dev.plusminus.rows.AllValues;
import dev.plusminus.rows.Draw;
import dev.plusminus.rows.FirstVectors;
import dev.plusminus.rows.HeadSampler;
import dev.plusminus.rows.RowSampler;
import dev.plusminus.simulation.HeldBlocks;
import dev.plusminus.simulation.HeldPopulation;
import dev.plusminus.simulation.HeldRows;
import dev.plusminus.stats.Interval;
import dev.plusminus.stats.Statistic;
import dev.plusminus.stats.Variance;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The sampler that will run for every population of a request.
 *
 * @param asked what the user asked for
 * @param sampling what was chosen; never auto
 * @param scansOnly whether nothing is drawn, because a scan is the answer
 * @param maxRows the cap on rows for each population
 */
public record Choice(
    Recipe recipe,
    Sampling asked,
    Sampling sampling,
    String reason,
    boolean scansOnly,
    long maxRows) {
  /**
   * By rows, the scan is already paid for once; a need past this share calls for the exact answer.
   */
  private static final double SCAN_SHARE_OF_ROWS = 1.0 / 3;

  private static final int LEAST_FITTING_BLOCKS = 32;

  /** Why a request does not want blocks, whatever its input; null if it may. */
  public static @Nullable String whyNoBlocks(Recipe recipe, Sampling asked, long maxRows) {
    if (recipe.method() == Method.EXACT && maxRows == Long.MAX_VALUE) {
      return "an exact answer reads every row";
    }
    if (asked == Sampling.ROWS || asked == Sampling.HEAD) {
      return "asked for";
    }
    if (recipe.variance() == Variance.POISSON || recipe.variance() == Variance.BINOMIAL) {
      return "the Poisson and binomial variances are those of single rows";
    }
    if (asked == Sampling.AUTO && recipe.isPriced()) {
      return "the costs that were given are those of single rows";
    }
    return asked == Sampling.AUTO && recipe.needsBounds()
        ? "a proof from bounds needs about as many blocks as it does rows"
        : null;
  }

  /**
   * Chooses.
   *
   * @param notBlocks why blocks are ruled out already, if they are
   */
  public static Choice of(
      Recipe recipe,
      Sampling asked,
      List<Candidate> candidates,
      long maxRows,
      @Nullable String notBlocks) {
    String why = notBlocks;
    for (Candidate candidate : candidates) {
      why = why == null ? candidate.whyNotBlocks() : why;
      why =
          why == null && asked == Sampling.AUTO
              ? candidate.whyRowsAreBetter(recipe.pilot(true), maxRows)
              : why;
    }
    if (why == null) {
      String blocks =
          candidates.stream()
              .map(candidate -> candidate.blocks().toString())
              .distinct()
              .collect(Collectors.joining(", and "));
      boolean blind =
          recipe.stratifies()
              && recipe.quantity() != Quantity.COUNT
              && !candidates.stream().allMatch(Candidate::hasStatistics);
      return new Choice(
          recipe,
          asked,
          Sampling.BLOCKS,
          (asked == Sampling.BLOCKS ? "asked for; " : "")
              + "drawn from "
              + blocks
              + (blind ? ", with no statistics for this measure" : ""),
          false,
          maxRows);
    }
    // The scan that would sample rows also counts them, so a plain count has nothing left to
    // estimate.
    boolean counts = candidates.get(0).selection().observation().at().length == 0;
    boolean scansOnly = maxRows == Long.MAX_VALUE && (recipe.method() == Method.EXACT || counts);
    return new Choice(
        recipe,
        asked,
        asked == Sampling.HEAD && !scansOnly ? Sampling.HEAD : Sampling.ROWS,
        why,
        scansOnly,
        maxRows);
  }

  public List<Warning> warnings(List<Candidate> candidates) {
    if (sampling != Sampling.BLOCKS) {
      return asked == Sampling.BLOCKS && recipe.method() != Method.EXACT
          ? List.of(
              new Warning(
                  "blocks-unavailable", "Rows were sampled, and not blocks: " + reason + "."))
          : List.of();
    }
    double blind = candidates.stream().mapToDouble(Candidate::blindShare).max().orElseThrow();
    return blind == 0
        ? List.of()
        : List.of(
            new Warning(
                "no-statistics",
                String.format(
                    Locale.ROOT,
                    "%.0f%% of the blocks have no statistics; Spark writes none where a column"
                        + " holds NaN. If a few of them stand far from the rest, the interval may"
                        + " miss. Store nulls in place of NaN, or use --method exact.",
                    Math.ceil(100 * blind))));
  }

  /** What {@code guarded} should know of the table, beyond what its strata hold. */
  public Foresight foresight(List<Candidate> candidates, boolean budgeted) {
    if (scansOnly || recipe.method() != Method.GUARDED) {
      return Foresight.NONE;
    }
    boolean fellBack = asked == Sampling.AUTO && sampling == Sampling.ROWS && !recipe.isPriced();
    // The extremes may lie outside a filter or a group. Then they are worth an exact scan, which
    // costs no more than sampling rows did, but not a missed target.
    boolean mayScan = recipe.isFinite() && !budgeted;
    Map<Integer, Interval> extremes = new HashMap<>();
    for (int i = 0; i < candidates.size(); i++) {
      int population = i;
      if (fellBack && (mayScan || (!recipe.grouped() && !candidates.get(i).filtersRows()))) {
        candidates.get(i).storedBounds().ifPresent(range -> extremes.put(population, range));
      }
    }
    return new Foresight(
        extremes, sampling == Sampling.HEAD ? Set.of() : candidates.get(0).listedGroups());
  }

  public Sampler sampler(Candidate candidate, long seed) {
    if (scansOnly) {
      return new FullScan(candidate::census);
    }
    Draw draw = new Draw(seed, maxRows, isTotal(), scanShare(candidate));
    return switch (sampling) {
      case BLOCKS ->
          new BlockSampler(
              strata(candidate),
              candidate.blockReader(),
              seed,
              maxRows,
              draw.scanShare(),
              rowsPerBlock(candidate));
      case HEAD ->
          new HeadSampler(candidate.selection(), candidate.passes(), draw, recipe.isFinite());
      case ROWS, AUTO -> new RowSampler(candidate.selection(), candidate.passes(), draw);
    };
  }

  /** Reads a population once, for an audit. */
  public HeldPopulation hold(Candidate candidate, long seed) {
    if (sampling == Sampling.BLOCKS) {
      return new HeldBlocks(
          strata(candidate),
          candidate.blockReader(),
          scanShare(candidate),
          rowsPerBlock(candidate));
    }
    AllValues all = AllValues.read(candidate.selection(), candidate.passes(), seed);
    return new HeldRows(
        all.values().values(),
        all.values().groups(),
        all.whole(),
        isTotal(),
        scansOnly ? 0 : scanShare(candidate));
  }

  /** The X of the first units that {@link #sampler} draws with this seed. */
  public FirstVectors firstVectors(Candidate candidate, Features features, long seed) {
    if (sampling == Sampling.HEAD) {
      return FirstVectors.inOrder(candidate.selection(), features, candidate.passes())
          .atMost(maxRows);
    }
    if (sampling == Sampling.ROWS) {
      return FirstVectors.byKey(candidate.selection(), features, candidate.passes(), seed)
          .atMost(maxRows);
    }
    Zones zones = candidate.blocks().zones();
    double rowsPerBlock = candidate.rowsPerBlock();
    long wanted = Math.max(LEAST_FITTING_BLOCKS, (long) (FirstVectors.MOST_ROWS / rowsPerBlock));
    int count =
        (int)
            Math.max(
                1,
                Math.min(
                    Math.min(wanted, (long) (maxRows / (4 * rowsPerBlock))), zones.blocks() / 8));
    long[] first = BlockSampler.firstBlocks(strata(candidate), seed, count);
    int rowsEach = (FirstVectors.MOST_ROWS + count - 1) / count;
    return new FirstVectors(
        candidate
            .blocks()
            .vectors(
                candidate.selection().observation(),
                features,
                first,
                rowsEach,
                FirstVectors.MOST_ENTRIES),
        count);
  }

  /** It matters only under a cap on rows, and may take a request to find. */
  private double rowsPerBlock(Candidate candidate) {
    return maxRows == Long.MAX_VALUE ? 1 : candidate.rowsPerBlock();
  }

  private Strata strata(Candidate candidate) {
    return candidate.strata(recipe.pilot(true));
  }

  private boolean isTotal() {
    return recipe.quantity().statistic() != Statistic.MEAN;
  }

  /**
   * A sampler that was asked for by name, or whose units have a price, runs until the table ends.
   */
  private double scanShare(Candidate candidate) {
    if (asked != Sampling.AUTO || recipe.isPriced()) {
      return 1;
    }
    return sampling == Sampling.BLOCKS ? candidate.blocks().breakEven() : SCAN_SHARE_OF_ROWS;
  }
}
