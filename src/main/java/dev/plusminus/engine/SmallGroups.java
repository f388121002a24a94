package dev.plusminus.engine;

import dev.plusminus.rule.Floor;
import dev.plusminus.rule.Goal;
import dev.plusminus.stats.Formula;
import dev.plusminus.stats.Linear;
import java.util.List;
import java.util.Optional;

/**
 * Shows that groups stay under a threshold of some total, by one-sided bounds. So neither those
 * that were seen in a few blocks, nor those that were not seen at all, need an interval.
 *
 * <p>A group could lie in some blocks that the draws missed, with as much in each as any group has
 * shown in one block, or as one joined row can have.
 */
final class SmallGroups {
  private final Formula formula;
  private final Formula.Total total;
  private final List<SampledGroup> groups;
  private final Optional<Scope> unseen;
  private final double ofBlock;
  private final double allCuts;

  /**
   * {@code unseen} is where a group that was not seen could lie, and {@code cuts} the total of what
   * blocks dropped.
   */
  SmallGroups(Formula formula, List<SampledGroup> groups, Optional<Scope> unseen, double cuts) {
    this.formula = formula;
    this.total = formula.total().orElseThrow();
    this.groups = groups;
    this.unseen = unseen.filter(scope -> !scope.isWhole());
    this.allCuts = cuts;
    this.ofBlock =
        groups.stream()
            .filter(any -> this.unseen.isPresent())
            .mapToDouble(
                group ->
                    Math.max(
                        total.factor() * group.sample.largestSum(total.measure()),
                        cell(group).influence(cell(group).linear()).ofJoinedRow()))
            .max()
            .orElse(0);
  }

  private FormulaCell cell(SampledGroup group) {
    return (FormulaCell) group.cell(formula);
  }

  /** How much of a group the blocks may have dropped. */
  double dropped(SampledGroup group) {
    double cut = allCuts == 0 ? 0 : allCuts - group.sample.cut();
    return cut > 1e-9 * allCuts ? total.factor() * cut : 0;
  }

  /** How far a group's estimate is from a threshold, at the least. */
  double room(SampledGroup group, double threshold) {
    Linear estimate = cell(group).linear();
    return threshold
        - (Double.isNaN(estimate.value()) ? 0 : estimate.value())
        - estimate.rounding()
        - dropped(group);
  }

  /**
   * That a group stays under a threshold. Empty if its own interval will show that sooner. All
   * these bounds together take one share of α.
   */
  Optional<Check> bound(SampledGroup group, double threshold) {
    Scope scope = group.scope;
    if (scope == null || !group.isSampled() || unseen.isEmpty() || room(group, threshold) <= 0) {
      return Optional.empty();
    }
    double error = total.factor() * Math.sqrt(group.sample.roughVariance(total.measure()));
    Check check =
        Check.bounded(
            threshold,
            scope,
            room(group, threshold),
            critical ->
                Math.sqrt(2 * Math.log(groups.size() / critical.alpha())) * error
                    + scope.missedBlocks(critical) * ofBlock);
    return Optional.of(check)
        .filter(
            any ->
                growth(check, group.goal())
                    <= (group.sample.size() < Floor.LEAST_INFORMATIVE
                        ? 2.0 * Floor.LEAST_INFORMATIVE / Math.max(1, group.sample.size())
                        : 0.5));
  }

  /** That every group which was not seen does. */
  Optional<Check> boundOfUnseen(double threshold) {
    return unseen.map(
        scope ->
            Check.bounded(
                threshold,
                scope,
                threshold - total.factor() * allCuts,
                critical -> scope.missedBlocks(critical) * ofBlock));
  }

  /** Whether the groups that the blocks dropped altogether could reach a threshold. */
  boolean droppedCouldReach(double threshold) {
    return allCuts > 0 && total.factor() * allCuts >= threshold;
  }

  /** Whether one group that filled a run of this share of the table would reach a threshold. */
  boolean runCouldReach(double share, double threshold) {
    return unseen.isPresent()
        && share
                * groups.stream()
                    .mapToDouble(group -> cell(group).estimate())
                    .filter(estimate -> estimate > 0)
                    .sum()
            > threshold;
  }

  /** How many times larger a sample must be to meet a bound. */
  static double growth(Check bound, Goal goal) {
    return bound.unseenShift().applyAsDouble(goal.critical()) / bound.halfWidth();
  }
}
