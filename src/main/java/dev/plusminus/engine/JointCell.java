package dev.plusminus.engine;

import static java.util.Objects.requireNonNull;

import dev.plusminus.stats.Basis;
import dev.plusminus.stats.CriticalValues;
import dev.plusminus.stats.Interval;
import dev.plusminus.stats.Shape;
import dev.plusminus.stats.Summary;
import dev.plusminus.stats.UnitResiduals;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A weighted sum of cells of several groups, with the covariance that their common blocks give
 * them.
 */
final class JointCell implements Cell {
  private final Map<FormulaCell, Double> weights;
  private final Scope scope;
  private final Summary summary;
  private final Optional<UnitResiduals> guide;
  private final Function<FormulaCell, Double> ofJoinedRow;

  /** Some of the cells have a {@link FormulaCell#spread}. */
  JointCell(Map<FormulaCell, Double> weights, double estimate, DerivedCell.Shared shared) {
    this.weights = weights;
    this.ofJoinedRow = shared::ofJoinedRow;
    BitSet strata = new BitSet();
    weights.keySet().forEach(cell -> strata.or(requireNonNull(cell.group().scope).strata()));
    scope = shared.scopes().of(strata);
    List<Shape> shapes =
        weights.keySet().stream()
            .flatMap(cell -> cell.spread().stream())
            .map(Summary::shape)
            .toList();
    guide =
        Optional.<UnitResiduals>of(
                blocks ->
                    block ->
                        weights.entrySet().stream()
                            .mapToDouble(
                                part ->
                                    part.getValue()
                                        * part.getKey()
                                            .group()
                                            .residual(part.getKey().linear(), block))
                            .sum())
            .filter(any -> weights.keySet().stream().allMatch(cell -> cell.group().isWidespread()));
    Summary plain =
        shared
            .estimator()
            .summarise(
                estimate,
                shapes.stream().mapToLong(Shape::informative).min().orElseThrow(),
                weights.keySet().stream().map(shared::residuals).toList(),
                List.copyOf(weights.values()),
                strata)
            .withHidden(group().hiddenVariance(guide));
    summary =
        shapes.stream().anyMatch(shape -> shape.basis() == Basis.HOME) ? plain.atHome() : plain;
  }

  @Override
  public SampledGroup group() {
    return weights.keySet().iterator().next().group();
  }

  @Override
  public double estimate() {
    return summary.estimate();
  }

  @Override
  public boolean isExact() {
    return false;
  }

  @Override
  public List<Check> checks(double halfWidth) {
    return Stream.concat(
            Stream.of(check(halfWidth)), weights.keySet().stream().flatMap(FormulaCell::polesClear))
        .toList();
  }

  private Check check(double halfWidth) {
    // The counts of all groups add up to the rows of each block, which leaves no variation.
    if (Double.isFinite(summary.estimate())
        && !summary.varies()
        && weights.keySet().stream().allMatch(FormulaCell::counts)) {
      return SampledGroup.byBound(
          summary, scope, halfWidth, scope.rows() * largest(cell -> cell.group().facts().fanOut()));
    }
    return !Double.isFinite(summary.estimate() + summary.variance())
            || Double.isNaN(summary.shape().carriers())
            || !summary.varies()
        ? Check.uninformed(scope)
        : new Check(
            summary,
            scope,
            Math.max(halfWidth, 1e-100),
            critical ->
                largest(cell -> cell.group().missedBlocks(critical) * ofJoinedRow.apply(cell)),
            guide.filter(any -> summary.shape().basis() != Basis.HOME));
  }

  /** A row is in one group of each aggregate. */
  private double largest(ToDoubleFunction<FormulaCell> shift) {
    Map<Integer, Double> byAggregate = new TreeMap<>();
    weights.forEach(
        (cell, weight) ->
            byAggregate.merge(
                cell.group().key.aggregate(),
                Math.abs(weight) * shift.applyAsDouble(cell),
                Math::max));
    return byAggregate.values().stream().mapToDouble(most -> most).sum();
  }

  @Override
  public double hiddenShift(CriticalValues critical) {
    return largest(cell -> cell.hiddenShift(critical));
  }

  @Override
  public @Nullable Interval interval(Function<Check, @Nullable Interval> supported) {
    return weights.keySet().stream().allMatch(cell -> cell.isNearlyLinear(supported))
        ? supported.apply(check(1))
        : null;
  }
}
