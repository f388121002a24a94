package dev.plusminus.engine;

import dev.plusminus.rule.Rule;
import dev.plusminus.stats.Formula;
import dev.plusminus.stats.Interval;
import dev.plusminus.stats.Linear;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Arithmetic on aggregates, by the delta method. */
final class FormulaCell implements Cell {
  /** A divisor, or the operand of a root, must be known to this share of itself. */
  private static final double CLEAR_OF_ZERO = 0.25;

  private final SampledGroup group;
  private final boolean isTotal;
  private final List<Integer> measures;
  private final List<Linear> poles = new ArrayList<>();
  private final Linear estimate;
  private final boolean isExact;

  FormulaCell(SampledGroup group, Formula formula) {
    this.group = group;
    this.isTotal = Questions.isTotal(formula);
    this.measures = formula.measures();
    this.estimate = formula.on(group.sample, poles);
    this.isExact =
        formula
            .leaves()
            .allMatch(leaf -> leaf == formula ? isExactLeaf(leaf) : group.cell(leaf).isExact());
  }

  /** Spark works the cell out from its aggregates, so it is exact if they are. */
  private boolean isExactLeaf(Formula leaf) {
    return (estimate.isKnown() || group.isComplete())
        && estimate.rounding() == 0
        && (leaf instanceof Formula.Plain || Double.isFinite(estimate.value()));
  }

  @Override
  public double estimate() {
    return estimate.value();
  }

  @Override
  public boolean isExact() {
    return isExact;
  }

  @Override
  public List<Check> checks(double halfWidth) {
    return isExact()
        ? List.of()
        : Stream.concat(Stream.of(check(halfWidth - estimate.rounding())), polesClear()).toList();
  }

  private Check check(double halfWidth) {
    return estimate.isKnown() || (estimate.value() == 0 && !group.isSampled())
        ? group.uninformed()
        : group.check(estimate, halfWidth, SampledGroup.Limits.of(isTotal, influence(estimate)));
  }

  Linear linear() {
    return estimate;
  }

  Influence influence(Linear on) {
    return Influence.of(group.sample, group.facts(), measures, on);
  }

  @Override
  public double ofHiddenRow() {
    return influence(estimate).ofHiddenRow();
  }

  private Stream<Check> polesClear() {
    return poles.stream()
        .filter(pole -> !pole.isKnown())
        .map(
            pole ->
                group.check(
                    pole,
                    Math.max(0, CLEAR_OF_ZERO * Math.abs(pole.value()) - pole.rounding()),
                    SampledGroup.Limits.of(false, influence(pole))));
  }

  @Override
  public @Nullable Interval interval(Function<Check, @Nullable Interval> supported) {
    Interval own = supported.apply(check(1));
    boolean linear =
        polesClear()
            .allMatch(
                pole -> {
                  Interval range = supported.apply(pole);
                  return range != null
                      && Rule.reach(pole.summary().estimate(), range) <= pole.halfWidth();
                });
    return own == null || !linear || own.lower() == own.upper()
        ? null
        : new Interval(own.lower() - estimate.rounding(), own.upper() + estimate.rounding());
  }
}
