package dev.plusminus.engine;

import static java.util.Objects.requireNonNull;

import dev.plusminus.rule.Floor;
import dev.plusminus.rule.Rule;
import dev.plusminus.stats.Aggregate;
import dev.plusminus.stats.CriticalValues;
import dev.plusminus.stats.Formula;
import dev.plusminus.stats.Interval;
import dev.plusminus.stats.Linear;
import dev.plusminus.stats.Operator;
import dev.plusminus.stats.Summary;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Arithmetic on the totals of one group, by the delta method. */
final class FormulaCell implements Cell {
  private final SampledGroup group;
  private final @Nullable Formula formula;
  private final boolean isTotal;
  private final List<Integer> measures;
  private final List<Linear> poles = new ArrayList<>();
  private final Linear estimate;
  private final boolean isExact;
  private @Nullable Summary summary;

  FormulaCell(SampledGroup group, Formula formula) {
    this.group = group;
    this.formula = formula;
    this.isTotal = formula.isTotal();
    this.measures = formula.measures();
    this.estimate = formula.on(group.sample, poles);
    this.isExact =
        formula
            .leaves()
            .allMatch(leaf -> leaf == formula ? isExactLeaf(leaf) : group.cell(leaf).isExact());
  }

  /**
   * A function of some cells of one group, which are not exact, from its value and its slope in
   * each.
   */
  FormulaCell(Map<FormulaCell, Double> slopes, double value, boolean isTotal) {
    List<FormulaCell> cells = List.copyOf(slopes.keySet());
    this.group = cells.get(0).group;
    this.formula = null;
    this.isTotal = isTotal;
    this.measures = cells.stream().flatMap(cell -> cell.measures.stream()).distinct().toList();
    this.estimate =
        Linear.of(
            value, cells.stream().map(FormulaCell::linear).toList(), List.copyOf(slopes.values()));
    this.isExact = false;
    cells.forEach(cell -> poles.addAll(cell.poles));
  }

  @Override
  public SampledGroup group() {
    return group;
  }

  /** Only for the cell of one call. */
  Formula formula() {
    return requireNonNull(formula);
  }

  boolean isTotal() {
    return isTotal;
  }

  boolean counts() {
    return formula instanceof Formula.Plain plain && plain.aggregate() == Aggregate.COUNT;
  }

  /** What it is sure to reach: a count is no less than the rows that were read. */
  double least() {
    return counts() ? group.sample.rowsRead(measures.get(0)) : Double.NEGATIVE_INFINITY;
  }

  /** Its sample, if that has enough varying blocks for a variance to mean something. */
  Optional<Summary> spread() {
    summary = summary == null ? check(0).summary() : summary;
    return Optional.of(summary)
        .filter(
            own ->
                group.scope != null
                    && group.isSampled()
                    && own.varies()
                    && Floor.isInformative(own));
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
  public double hiddenShift(CriticalValues critical) {
    return group.missedBlocks(critical) * influence(estimate).ofHiddenRow();
  }

  Stream<Check> polesClear() {
    return poles.stream()
        .filter(pole -> !pole.isKnown())
        .map(
            pole ->
                group.check(
                    pole,
                    Math.max(0, Operator.CLEAR_OF_ZERO * Math.abs(pole.value()) - pole.rounding()),
                    SampledGroup.Limits.of(false, influence(pole))));
  }

  @Override
  public @Nullable Interval interval(Function<Check, @Nullable Interval> supported) {
    Interval own = supported.apply(check(1));
    return own == null || !isNearlyLinear(supported) || own.lower() == own.upper()
        ? null
        : new Interval(own.lower() - estimate.rounding(), own.upper() + estimate.rounding());
  }

  boolean isNearlyLinear(Function<Check, @Nullable Interval> supported) {
    return polesClear()
        .allMatch(
            pole -> {
              Interval range = supported.apply(pole);
              return range != null
                  && Rule.reach(pole.summary().estimate(), range) <= pole.halfWidth();
            });
  }
}
