package dev.plusminus.plan;

import dev.plusminus.engine.ScanRule;
import dev.plusminus.plan.sql.QueryParts;
import dev.plusminus.plan.sql.SampledScan;
import dev.plusminus.plan.sql.ScanWork;
import dev.plusminus.plan.sql.WitnessQuery;
import dev.plusminus.result.Explanation;
import dev.plusminus.result.Sampling;
import dev.plusminus.source.BlockSource;
import dev.plusminus.source.FileScan;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;

/**
 * Prices a sample and a scan, and chooses between them. The constants are rounded from timings on
 * the benchmark's tables and the flights sample, and no clock is read, so a seed keeps its answer.
 * Times are in seconds of one core.
 */
public record CostModel(RequestSpec request, Binding binding) {
  /** Planning and starting a full scan, opening each of its files, and each row. */
  private static final double SCAN = 0.15;

  private static final double SCAN_A_FILE = 3e-3;
  private static final double SCAN_A_ROW = 13e-9;

  /** Starting a stage, finding each of its blocks, and each row. */
  private static final double STAGE = 0.03;

  private static final double BLOCK = 60e-6;
  private static final double BLOCK_A_ROW = 10e-9;
  private static final double BLOCK_A_COMPUTED_ROW = 25e-9;

  /** Decoding, which both pay, and which is most of the cost of a wide row. */
  private static final double A_BYTE = 1e-9;

  /** Parsing text; and all the work on files of which only the size is known. */
  private static final double A_BYTE_OF_A_FILE = 10e-9;

  /** A sample must cost this many times a scan before the scan takes over. */
  private static final double CLEARLY = 1.2;

  /** Past this share of the blocks an exact answer is worth the rest, whatever it costs. */
  private static final double MOST_OF_BLOCKS = 0.5;

  /** By rows a scan is paid for already, so the exact answer is worth it sooner. */
  private static final double MOST_OF_ROWS = 1.0 / 3;

  /** With fewer blocks, a pilot alone would be much of the table. */
  private static final int LEAST_BLOCKS = 256;

  /** Less text than this is scanned in a fraction of a second, with a check of every cell. */
  private static final long LEAST_TEXT = 8_000_000;

  /** A join's sample may fail after its other tables were read, so it must promise this gain. */
  private static final double LEAST_GAIN_OF_A_JOIN = 3;

  /** A table with so many bytes has more keys than a sample can give answers for. */
  private static final double MANY_KEYS = 32e6;

  /**
   * Beside exact parts, sampling the rest must promise this gain. An exact answer is worth that
   * much more.
   */
  private static final double LEAST_GAIN_BESIDE_EXACT = 1.5;

  private boolean mayChoose() {
    return request.sampling() == Sampling.AUTO;
  }

  /** Why sampling a query would not pay, going by the sizes of its tables alone. */
  Optional<String> whyNotQuery() {
    if (!(binding instanceof BoundQuery query) || query.parts().isEmpty()) {
      return Optional.empty();
    }
    QueryParts parts = query.parts().get();
    if (request.maxRows() < Long.MAX_VALUE
        && !(parts.exactParts().isEmpty() && parts.subqueries().isEmpty())) {
      return Optional.of("--max-rows cannot be kept by a sample beside exact parts; leave it out");
    }
    // Statistics may spare extremes and distinct values their scan.
    return isWorthScanning(
                parts.exactParts().stream()
                    .filter(part -> WitnessQuery.of(query.whole(), part).isEmpty())
                    .toList())
            || !parts.subqueries().isEmpty()
        ? whyNotJoins(parts)
        : Optional.of(parts.whyScanned());
  }

  /** Whether the rest of a query is still worth sampling, if Spark scans these parts of it. */
  public boolean isWorthScanning(List<LogicalPlan> parts) {
    return !mayChoose()
        || parts.isEmpty()
        || LEAST_GAIN_BESIDE_EXACT * parts.stream().mapToDouble(ScanWork::of).sum()
            <= ScanWork.of(((BoundQuery) binding).rewritten().orElseThrow().plan());
  }

  private Optional<String> whyNotJoins(QueryParts parts) {
    SampledScan.Sizes sizes =
        parts.tables().stream()
            .filter(any -> mayChoose())
            .flatMap(table -> table.scans().stream())
            .map(SampledScan::sizes)
            .reduce(SampledScan.Sizes.NONE, SampledScan.Sizes::and);
    if (sizes.sampled() + sizes.joined() < LEAST_GAIN_OF_A_JOIN * sizes.joined()) {
      return Optional.of(
          "the other tables of the join, which must be read in full, are more than half the size of"
              + " the largest; filter their partitions, or store the joined rows");
    }
    return Optional.of(
            "the groups are the keys of a large table, and each has too few rows to sample; group"
                + " by coarser keys")
        .filter(why -> sizes.grouped() > MANY_KEYS);
  }

  /** Why blocks, though safe, are not worth it with so large a first stage. */
  Optional<String> whyNotBlocks(SurveyedInput input, long first) {
    BlockSource<?> source = input.blocks();
    long blocks = input.statistics().blocks();
    if (!mayChoose()) {
      return Optional.empty();
    }
    if (source.isText() && source.bytesToDecode() < LEAST_TEXT) {
      return Optional.of("the text is small enough to scan, and check, in full");
    }
    if (!isMostlyPruned(source) && (blocks < LEAST_BLOCKS || first >= blocks * breakEven(input))) {
      return Optional.of(source.index() + " are too few to sample");
    }
    long cap = request.maxRowsEach();
    return Optional.of("a pilot of blocks might not fit in --max-rows")
        .filter(
            why -> cap < Long.MAX_VALUE && Math.min(first, blocks) * source.rowsPerBlock() > cap);
  }

  /** Where statistics rule out most of a table, reading all that is left still beats a scan. */
  private static boolean isMostlyPruned(BlockSource<?> source) {
    return source.liveShare() < 0.5;
  }

  /** The share of the blocks past which reading them apart clearly costs more than one scan. */
  private double breakEven(SurveyedInput input) {
    return Math.min(MOST_OF_BLOCKS, CLEARLY * scan(input) / allBlocks(input));
  }

  /**
   * A sampler that was asked for by name, or whose units have a price, runs until the table ends.
   */
  ScanRule scanRule(Decision.Way way, SurveyedInput input) {
    if (way != Decision.Way.BLOCKS) {
      return new ScanRule(mayChoose() && !request.goal().isPriced() ? MOST_OF_ROWS : 1, 0);
    }
    if (!mayChoose() || isMostlyPruned(input.blocks())) {
      return new ScanRule(Double.POSITIVE_INFINITY, Double.POSITIVE_INFINITY);
    }
    // Only a scan checks text in its context, so an exact answer of all of it comes from one.
    return new ScanRule(
        breakEven(input),
        input.blocks().isText() ? MOST_OF_BLOCKS : scan(input) / allBlocks(input));
  }

  /**
   * {@code firstStages} has the blocks that each input would begin with; none if blocks are not
   * safe.
   */
  Decision decision(
      Decision.Way way, String reason, List<SurveyedInput> inputs, List<Long> firstStages) {
    double others =
        binding.otherTables().stream().mapToDouble(table -> A_BYTE_OF_A_FILE * table.bytes()).sum();
    boolean isOfFiles =
        inputs.isEmpty()
            ? others > 0
            : inputs.stream().allMatch(input -> input.files().isPresent());
    Double scan =
        isOfFiles
            ? (Double)
                (others
                    + (inputs.isEmpty()
                        ? SCAN
                        : inputs.stream().mapToDouble(CostModel::scan).sum()))
            : null;
    double blocks =
        IntStream.range(0, firstStages.size())
            .mapToDouble(
                i ->
                    allBlocks(inputs.get(i))
                        * Math.min(
                            1, (double) firstStages.get(i) / inputs.get(i).statistics().blocks()))
            .sum();
    Double sample =
        switch (way) {
          case METADATA -> (Double) 0.0;
          case HEAD -> (Double) STAGE;
          case ROWS -> scan;
          case SUBQUERIES -> null;
          case BLOCKS, SCAN ->
              firstStages.isEmpty() && binding.parts().flatMap(this::whyNotJoins).isEmpty()
                  ? null
                  : (Double) (STAGE + others + blocks);
        };
    return new Decision(way, reason, new Explanation.Costs(sample, scan));
  }

  private static double scan(SurveyedInput input) {
    FileScan files = input.files().orElseThrow();
    return SCAN
        + SCAN_A_FILE * files.files().size()
        + input
            .source()
            .map(source -> rows(source, SCAN_A_ROW))
            .orElse(A_BYTE_OF_A_FILE * files.bytes());
  }

  private double allBlocks(SurveyedInput input) {
    return BLOCK * input.statistics().blocks()
        + rows(
            input.blocks(),
            input.files().orElseThrow().computes()
                    || request.goal().isQuery()
                    || request.goal().grouped()
                ? BLOCK_A_COMPUTED_ROW
                : BLOCK_A_ROW);
  }

  /** The work on all the rows. Text does not say how many it has. */
  private static double rows(BlockSource<?> source, double each) {
    return source.isText()
        ? A_BYTE_OF_A_FILE * source.bytesToDecode()
        : A_BYTE * source.bytesToDecode() + each * source.index().statistics().mostRowsInAll();
  }
}
