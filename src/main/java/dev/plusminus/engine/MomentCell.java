package dev.plusminus.engine;

import dev.plusminus.stats.Aggregate;
import dev.plusminus.stats.Interval;
import dev.plusminus.stats.Summary;
import dev.plusminus.stats.UnitTotals;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The mean, sum or count of one value, or what two populations make of theirs. The papers' rules
 * read the same summary.
 */
record MomentCell(SampledGroup group, Aggregate aggregate, Summary summary) implements Cell {
  @Override
  public double estimate() {
    return summary.size() == 0 && !isExact() ? Double.NaN : summary.estimate();
  }

  @Override
  public boolean isExact() {
    return group.isComplete();
  }

  @Override
  public List<Check> checks(double halfWidth) {
    return List.of(
        new Check(
            summary,
            halfWidth,
            critical -> group.unseenShift(summary, halfWidth, aggregate.isTotal(), critical),
            Optional.of(UnitTotals.residualsOf(aggregate))));
  }

  @Override
  public @Nullable Interval interval(Function<Check, @Nullable Interval> supported) {
    return supported.apply(checks(group.goal().target().halfWidthAt(estimate())).get(0));
  }
}
