package dev.plusminus.engine;

import dev.plusminus.stats.Aggregate;
import dev.plusminus.stats.CriticalValues;
import dev.plusminus.stats.Interval;
import dev.plusminus.stats.Summary;
import dev.plusminus.stats.UnitResiduals;
import dev.plusminus.stats.UnitTotals;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The mean, sum or count of one value, or what two populations make of theirs. The papers' rules
 * read the same summary.
 */
record MomentCell(SampledGroup group, Aggregate aggregate, Summary summary, boolean isExact)
    implements Cell {
  @Override
  public double estimate() {
    return summary.size() == 0 && !isExact() ? Double.NaN : summary.estimate();
  }

  @Override
  public List<Check> checks(double halfWidth) {
    Optional<UnitResiduals> guide = Optional.of(UnitTotals.residualsOf(aggregate));
    if (group.scope == null) {
      return List.of(group.asItIs(summary, halfWidth, guide));
    }
    return isExact
        ? List.of()
        : List.of(
            Double.isNaN(summary.estimate())
                ? group.uninformed()
                : group.check(
                    summary,
                    halfWidth,
                    SampledGroup.Limits.of(aggregate.isTotal(), influence()),
                    guide));
  }

  private Influence influence() {
    Aggregate.Residual residual = aggregate.residual(group.sample.totals());
    return new Influence(
        group.sample,
        group.facts(),
        List.of(0),
        (measure, value) -> residual.of(1, value) / residual.divisor());
  }

  @Override
  public double hiddenShift(CriticalValues critical) {
    return group.missedBlocks(critical) * influence().ofHiddenRow();
  }

  @Override
  public @Nullable Interval interval(Function<Check, @Nullable Interval> supported) {
    return supported.apply(checks(group.goal().target().halfWidthAt(estimate())).get(0));
  }

  /** A group has one such cell. */
  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof MomentCell cell && group.equals(cell.group);
  }

  @Override
  public int hashCode() {
    return group.hashCode();
  }
}
