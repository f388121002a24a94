package dev.plusminus.engine;

import dev.plusminus.rule.Goal;
import dev.plusminus.stats.Basis;
import dev.plusminus.stats.CriticalValues;
import dev.plusminus.stats.Estimand;
import dev.plusminus.stats.Formula;
import dev.plusminus.stats.GroupKey;
import dev.plusminus.stats.GroupSample;
import dev.plusminus.stats.GroupTotals;
import dev.plusminus.stats.Linear;
import dev.plusminus.stats.Quantile;
import dev.plusminus.stats.Summary;
import dev.plusminus.stats.UnitResiduals;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;

/** One group, as the sample stands. It says how far an estimate of the group can be trusted. */
final class SampledGroup {
  /** In fewer of the blocks than this, a group's level seems to jump wherever it begins or ends. */
  private static final double WIDESPREAD = 0.8;

  /**
   * A group that was read apart must have this many times the rows that it could have elsewhere.
   */
  private static final double OUTWEIGHS = 3;

  final GroupKey key;
  final GroupSample sample;
  private final Populations populations;
  private final PopulationSample table;
  private final Basis basis;
  private final Map<Estimand, Cell> cells = new HashMap<>();

  SampledGroup(GroupKey key, Map<Integer, Long> knownCounts, Populations populations) {
    this.key = key;
    this.populations = populations;
    this.table = populations.parts().get(0);
    this.sample = table.sample().of(key, knownCounts);
    boolean isApart = !key.values().isEmpty() && goal().isOfTable() && sample.isOnlyInWholeStrata();
    this.basis =
        populations.isExact() || (isApart && table.sampler().hasReadAllOf(key))
            ? Basis.COMPLETE
            : isApart && sample.rows() > 0 ? Basis.READ_APART : Basis.SAMPLE;
  }

  Goal goal() {
    return table.goal();
  }

  Cell cell(Estimand estimand) {
    // A formula's cell asks for those of its parts, which computeIfAbsent forbids.
    Cell cell = cells.get(estimand);
    if (cell == null) {
      cell =
          estimand instanceof Estimand.OfMoments plain
              ? new MomentCell(this, plain.aggregate(), summary())
              : estimand instanceof Quantile quantile
                  ? new QuantileCell(this, quantile)
                  : new FormulaCell(this, (Formula) estimand);
      cells.put(estimand, cell);
    }
    return cell;
  }

  private Summary summary() {
    if (key.values().isEmpty()) {
      return populations.summary();
    }
    Summary plain = MomentSummaries.plain(table, key);
    return basis == Basis.SAMPLE || table.isExact() ? plain : plain.restingOn(basis, sample.rows());
  }

  /** Whether every block that could hold the group was read. */
  boolean isComplete() {
    return basis == Basis.COMPLETE;
  }

  Check uninformed() {
    return Check.uninformed(table.size());
  }

  /**
   * How far an estimate could be off for rows that were not drawn. A group that was read apart
   * could still have a row in each of some other blocks.
   */
  double unseenShift(Summary estimate, double halfWidth, boolean isTotal, CriticalValues critical) {
    if (basis != Basis.READ_APART) {
      return isComplete() ? 0 : table.unseenShift(estimate, critical);
    }
    double unseenShare = -Math.log(critical.alpha()) / table.sample().lowestRate() / sample.rows();
    return unseenShare
        * Math.max(OUTWEIGHS * halfWidth, isTotal ? Math.abs(estimate.estimate()) : 0);
  }

  /** {@code noise} is variance that no further draws take away. */
  Check check(Linear estimate, double halfWidth, double noise, boolean isTotal) {
    Summary plain = sample.summarise(estimate);
    if (!Double.isFinite(estimate.value() + plain.variance())
        || Double.isNaN(plain.shape().carriers())) {
      return uninformed();
    }
    Optional<UnitResiduals> guide =
        Optional.<UnitResiduals>of(
                blocks ->
                    block -> {
                      GroupTotals totals = block.groups().get(key);
                      return totals == null ? 0 : estimate.residual().applyAsDouble(totals);
                    })
            .filter(any -> key.values().isEmpty() || sample.size() >= WIDESPREAD * table.size());
    if (basis != Basis.SAMPLE) {
      Summary apart = plain.restingOn(basis, sample.rows());
      double left = halfWidth - 3 * Math.sqrt(noise);
      return left > 0
          ? new Check(apart, left, critical -> unseenShift(apart, left, isTotal, critical), guide)
          : uninformed();
    }
    double width = Math.max(halfWidth, 1e-100);
    if (!plain.varies() && Double.isFinite(estimate.leverage()) && estimate.informative() > 0) {
      // More than ln(2/α)/n of the blocks escape n draws with a probability below α/2.
      return new Check(
          plain.restingOn(Basis.STEADY, estimate.informative()),
          width,
          critical -> estimate.leverage() * Math.log(2 / critical.alpha()) / estimate.informative(),
          guide);
    }
    return new Check(
        plain.withHidden(guide.map(table.sampler()::hiddenVariance).orElse(0.0)).widenedBy(noise),
        width,
        critical -> 0,
        guide);
  }
}
