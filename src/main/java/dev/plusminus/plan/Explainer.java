package dev.plusminus.plan;

import dev.plusminus.design.Strata;
import dev.plusminus.plan.sql.JoinedSide;
import dev.plusminus.result.Explanation;
import dev.plusminus.result.Population;
import dev.plusminus.result.Result;
import dev.plusminus.result.Sampling;
import dev.plusminus.rule.Constant;
import dev.plusminus.rule.Goal;
import dev.plusminus.rule.Rules;
import dev.plusminus.source.FileScan;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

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
        stageSizes(plan),
        plan.parts().stream().map(part -> scan(plan, part)).toList(),
        plan.detected(),
        plan.warningsSoFar());
  }

  private static List<Long> stageSizes(Plan plan) {
    return plan.scansOnly()
            || (plan.goal().needsBounds() && !plan.goal().constants().has(Constant.BOUNDS))
        ? List.of()
        : Rules.of(plan.goal(), plan.sampling() == Sampling.BLOCKS).stageSizes();
  }

  private static Explanation.Scan scan(Plan plan, Plan.Part part) {

    long pilot =
        Math.max(
            stageSizes(plan).stream()
                .findFirst()
                .orElse(Rules.pilot(plan.goal(), part.strata().isPresent())),
            part.strata().map(Strata::leastDrawn).orElse(0L));
    return scan(
        part.source().input().label(),
        part.source().files(),
        part.strata(),
        plan.scansOnly() || plan.goal().constants().has(Constant.INVERSE) ? null : pilot);
  }

  private static Explanation.Scan scan(
      String label, Optional<FileScan> files, Optional<Strata> strata, @Nullable Long pilot) {
    return new Explanation.Scan(
        label,
        files.map(scan -> scan.files().size()).orElse(null),
        files.map(FileScan::bytes).orElse(null),
        files.map(scan -> List.of(scan.required().fieldNames())).orElse(List.of()),
        strata.map(own -> own.zones().blocks()).orElse(null),
        strata.map(Strata::describe).orElse(List.of()),
        pilot);
  }

  static Explanation of(QueryPlan plan) {
    RequestSpec request = plan.request();
    List<Explanation.Scan> scans = new ArrayList<>();
    plan.sampled()
        .ifPresent(
            sampled -> {
              FileScan files = sampled.rows().scan().files();
              scans.add(
                  scan(
                      files.name(),
                      Optional.of(files),
                      plan.strata(),
                      plan.strata()
                          .map(
                              strata ->
                                  Math.max(Rules.pilot(sampled.goal(), true), strata.leastDrawn()))
                          .orElse(null)));
            });
    plan.sampled()
        .map(sampled -> sampled.rows().sides().stream().map(JoinedSide::query))
        .orElseGet(() -> Stream.of(plan.whole()))
        .flatMap(query -> query.tables().stream())
        .forEach(
            table ->
                scans.add(
                    new Explanation.Scan(
                        table.toString(),
                        table.files().size(),
                        table.bytes(),
                        List.of(),
                        null,
                        List.of(),
                        null)));
    return new Explanation(
        Result.SCHEMA_VERSION,
        request.name(),
        "query " + plan.spec().quantity(),
        request.goal().method(),
        request.confidence(),
        plan.spec().target().withinIfGiven(),
        plan.spec().target().relativeIfGiven(),
        Population.TABLE,
        plan.sampling(),
        plan.reason(),
        plan.strata().isEmpty(),
        List.of(),
        scans,
        plan.detected(),
        plan.warningsSoFar());
  }
}
