package dev.plusminus.result;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * How a request would be run, found from metadata alone. docs/results.md describes each field.
 *
 * @param schemaVersion the version of the JSON form
 * @param name the request's name, if it has one
 * @param quantity what would be estimated, in words
 * @param method the rule
 * @param confidence the confidence level
 * @param within the absolute target, if any
 * @param relative the relative target, if any
 * @param population whose mean is wanted
 * @param sampling the sampler
 * @param samplingReason why that one
 * @param scansOnly whether one full scan gives the answer, so that nothing is drawn
 * @param stageSizes the sizes of a finite plan for bounded values; empty for any other
 * @param sources one for each population
 * @param detected what was worked out about the input files
 * @param warnings what is known already that a result would warn of
 * @param costs what the choice between a sample and a scan went by
 */
public record Explanation(
    int schemaVersion,
    @Nullable String name,
    String quantity,
    Method method,
    double confidence,
    @Nullable Double within,
    @Nullable Double relative,
    Population population,
    Sampling sampling,
    String samplingReason,
    boolean scansOnly,
    List<Long> stageSizes,
    List<Scan> sources,
    Map<String, String> detected,
    List<Warning> warnings,
    Costs costs) {
  /** One without costs. */
  public Explanation(
      int schemaVersion,
      @Nullable String name,
      String quantity,
      Method method,
      double confidence,
      @Nullable Double within,
      @Nullable Double relative,
      Population population,
      Sampling sampling,
      String samplingReason,
      boolean scansOnly,
      List<Long> stageSizes,
      List<Scan> sources,
      Map<String, String> detected,
      List<Warning> warnings) {
    this(
        schemaVersion,
        name,
        quantity,
        method,
        confidence,
        within,
        relative,
        population,
        sampling,
        samplingReason,
        scansOnly,
        stageSizes,
        sources,
        detected,
        warnings,
        new Costs(null, null));
  }

  /**
   * Rough times on one core, from a model and not from a clock.
   *
   * @param sampleSeconds for the first stage of a sample; null if none is possible
   * @param scanSeconds for the exact answer; null unless the input is files
   */
  public record Costs(@Nullable Double sampleSeconds, @Nullable Double scanSeconds) {}

  /**
   * What is read for one population.
   *
   * @param source the input, as messages name it
   * @param files those left after partition pruning; null unless it is a plain scan of files
   * @param tableBytes their size
   * @param columns the data columns that are read from them
   * @param blocks the blocks that they hold; null unless blocks are drawn
   * @param strata the sets of blocks that are drawn from apart
   * @param pilot the least size of the first stage, in rows or blocks; null if nothing is drawn
   */
  public record Scan(
      String source,
      @Nullable Integer files,
      @Nullable Long tableBytes,
      List<String> columns,
      @Nullable Long blocks,
      List<Stratum> strata,
      @Nullable Long pilot) {}

  /**
   * Some strata of one kind.
   *
   * @param kind what their blocks have in common
   * @param count how many strata there are
   * @param blocks their blocks
   * @param leastDrawn how many of those any sample has
   */
  public record Stratum(String kind, int count, long blocks, long leastDrawn) {}

  /**
   * Writes the plan for programs.
   *
   * @return one line of JSON
   */
  public String toJson() {
    return Json.write(this);
  }

  /** A few lines for people to read. */
  @Override
  public String toString() {
    return PlanText.of(this);
  }
}
