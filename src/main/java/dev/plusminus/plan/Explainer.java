package dev.plusminus.plan;

import dev.plusminus.design.Strata;
import dev.plusminus.result.Explanation;
import dev.plusminus.result.Result;
import dev.plusminus.rule.Constant;
import dev.plusminus.rule.Goal;
import dev.plusminus.rule.Rules;
import dev.plusminus.source.FileScan;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Writes a plan down as an {@link Explanation}. */
public final class Explainer {
  private Explainer() {}

  public static Explanation of(Plan plan) {
    Goal goal = plan.goal();
    Decision decision = plan.decision();
    List<Long> stageSizes =
        decision.drawsNothing() || (goal.needsBounds() && !goal.constants().has(Constant.BOUNDS))
            ? List.of()
            : Rules.of(goal, decision.way() == Decision.Way.BLOCKS).stageSizes();
    return new Explanation(
        Result.SCHEMA_VERSION,
        plan.request().name(),
        (goal.isQuery() ? "query " : "") + plan.binding().quantity(),
        goal.method(),
        plan.request().confidence(),
        goal.target().withinIfGiven(),
        goal.target().relativeIfGiven(),
        plan.population(),
        decision.sampling(),
        decision.reason(),
        decision.drawsNothing(),
        stageSizes,
        Stream.concat(
                plan.parts().stream().map(part -> scan(plan, part, stageSizes)),
                plan.binding().otherTables().stream()
                    .map(
                        table ->
                            new Explanation.Scan(
                                table.toString(),
                                table.fileCount(),
                                table.bytes(),
                                List.of(),
                                null,
                                List.of(),
                                null)))
            .toList(),
        plan.detected(),
        plan.warningsSoFar(),
        decision.costs());
  }

  private static Explanation.Scan scan(Plan plan, Plan.Part part, List<Long> stageSizes) {
    Optional<FileScan> files = part.source().files();
    Optional<Strata> strata = part.strata();
    long pilot =
        Math.max(
            stageSizes.stream().findFirst().orElse(Rules.pilot(plan.goal(), strata.isPresent())),
            strata.map(Strata::leastDrawn).orElse(0L));
    return new Explanation.Scan(
        part.source().label(),
        files.map(scan -> scan.files().size()).orElse(null),
        files.map(FileScan::bytes).orElse(null),
        files.map(scan -> List.of(scan.required().fieldNames())).orElse(List.of()),
        strata.map(own -> own.zones().blocks()).orElse(null),
        strata.map(Strata::describe).orElse(List.of()),
        plan.decision().drawsNothing() || plan.goal().constants().has(Constant.INVERSE)
            ? null
            : pilot);
  }
}
