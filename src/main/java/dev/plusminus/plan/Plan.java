package dev.plusminus.plan;

import dev.plusminus.design.Strata;
import dev.plusminus.engine.TableFacts;
import dev.plusminus.plan.query.ResolvedMeasure;
import dev.plusminus.plan.query.RowQuery;
import dev.plusminus.result.Population;
import dev.plusminus.result.Sampling;
import dev.plusminus.result.Warning;
import dev.plusminus.rule.Goal;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * All that was decided about a request before any row was drawn, and why. {@link Planner} makes it,
 * and nothing changes it.
 *
 * @param quantity what is estimated, in words
 * @param goal the aggregate, the target and the rule
 * @param sampling the sampler that was chosen; never auto
 * @param scansOnly whether nothing is drawn, because a scan is the answer
 * @param keysAsWritten the grouping columns that hold numbers, and are read as codes
 * @param detected what was worked out about the inputs
 */
public record Plan(
    RequestSpec request,
    String quantity,
    ResolvedMeasure measure,
    Goal goal,
    List<Part> parts,
    Sampling sampling,
    String samplingReason,
    boolean scansOnly,
    Set<String> keysAsWritten,
    Map<String, String> detected,
    List<Warning> warnings) {
  public Plan {
    parts = List.copyOf(parts);
    keysAsWritten = Set.copyOf(keysAsWritten);
    detected = Collections.unmodifiableMap(new LinkedHashMap<>(detected));
    warnings = List.copyOf(warnings);
  }

  /**
   * How one population is sampled.
   *
   * @param query its filters, the work on each row, and the keys
   * @param strata empty unless blocks are drawn
   * @param scanShare a full scan takes over once the sample would pass this share of the units
   */
  record Part(
      SurveyedInput source,
      RowQuery query,
      Optional<Strata> strata,
      double scanShare,
      TableFacts facts) {}

  List<String> keys() {
    return parts.get(0).query().groupNames();
  }

  /** The plan's own warnings, after those of the readers, who may meet more as they go. */
  List<Warning> warningsSoFar() {
    return Stream.concat(
            parts.stream().flatMap(part -> part.source().input().warnings().stream()).distinct(),
            warnings.stream())
        .toList();
  }

  List<TableFacts> facts() {
    return parts.stream().map(Part::facts).toList();
  }

  Population population() {
    return goal.isOfTable() ? Population.TABLE : Population.PROCESS;
  }

  /** The size of the files behind the populations; those of one input are counted once. */
  @Nullable Long tableBytes() {
    if (parts.stream().anyMatch(part -> part.source().files().isEmpty())) {
      return null;
    }
    LongStream each = parts.stream().mapToLong(part -> part.source().files().orElseThrow().bytes());
    return parts.get(0).facts().sharesInput() ? each.max().orElseThrow() : each.sum();
  }
}
