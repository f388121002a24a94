package dev.plusminus.rule;

import dev.plusminus.stats.Interval;
import dev.plusminus.stats.Summary;

/** Asks for every unit. Under a cap on rows it ends as {@link Guarded} would at that cap. */
final class Exact implements Rule {

  @Override
  public void run(Stages stages) {
    stages.draw(Long.MAX_VALUE);
  }

  @Override
  public Interval interval(Stages stages, Summary summary) {
    return GuardedInterval.of(stages, summary);
  }

  @Override
  public boolean supportsInterval(Stages stages, Summary summary) {
    return GuardedInterval.isSupported(stages, summary);
  }
}
