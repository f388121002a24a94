package dev.plusminus.rule;

import dev.plusminus.stats.Summary;

/** Stein's rule: N = max(m, above(t²·S²ₘ/d²)), where t has m − 1 degrees of freedom. */
record Stein(long pilot) implements Rule {
  @Override
  public void run(Stages stages) {
    Summary first = stages.pilot(pilot);
    double t = stages.critical().t(first.size() - 1.0);
    stages.batch(
        Rule.above(first.corrected(Rule.required(t, first.variance(), stages.halfWidth(first)))));
  }
}
