package dev.plusminus.plan;

import dev.plusminus.design.Strata;
import dev.plusminus.result.Explanation;
import dev.plusminus.result.Result;
import dev.plusminus.rule.Goal;
import dev.plusminus.rule.Rules;
import dev.plusminus.source.FileScan;
import java.util.List;
import java.util.Optional;

/** Writes a plan down as an {@link Explanation}. */
final class Explainer {
  private Explainer() {}

  static Explanation of(Plan plan) {
    Goal goal = plan.goal();
    return new Explanation(
        Result.SCHEMA_VERSION,
        plan.request().name(),
        plan.quantity(),
        goal.method(),
        plan.request().confidence(),
        goal.target().withinIfGiven(),
        goal.target().relativeIfGiven(),
        plan.population(),
        plan.sampling(),
        plan.samplingReason(),
        plan.scansOnly(),
        plan.parts().stream().map(part -> scan(plan, part)).toList(),
        plan.detected(),
        plan.warningsSoFar());
  }

  private static Explanation.Scan scan(Plan plan, Plan.Part part) {
    Optional<FileScan> files = part.source().files();
    long pilot =
        Math.max(
            Rules.pilot(plan.goal(), part.strata().isPresent()),
            part.strata().map(Strata::leastDrawn).orElse(0L));
    return new Explanation.Scan(
        part.source().input().label(),
        files.map(scan -> scan.files().size()).orElse(null),
        files.map(FileScan::bytes).orElse(null),
        files.map(scan -> List.of(scan.required().fieldNames())).orElse(List.of()),
        part.strata().map(strata -> strata.zones().blocks()).orElse(null),
        part.strata().map(Strata::describe).orElse(List.of()),
        plan.scansOnly() ? null : pilot);
  }
}
