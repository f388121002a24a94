package dev.plusminus.engine;

import dev.plusminus.rule.Floor;
import dev.plusminus.rule.Goal;
import dev.plusminus.rule.Stages;
import dev.plusminus.stats.Aggregate;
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
import dev.plusminus.stats.UnitTotals;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.ToDoubleFunction;
import org.jspecify.annotations.Nullable;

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

  /** Null unless strata of blocks are being drawn, for the table's own figures. */
  final @Nullable Scope scope;

  private final Populations populations;
  private final PopulationSample table;
  private final Basis basis;
  private final Map<Integer, Long> knownCounts;
  private final Map<Estimand, Cell> cells = new HashMap<>();

  SampledGroup(
      GroupKey key, Map<Integer, Long> known, Populations populations, Optional<Scopes> scopes) {
    this.key = key;
    this.populations = populations;
    this.table = populations.parts().get(0);
    Scopes.Place place = scopes.map(own -> own.place(key)).orElse(null);
    this.knownCounts = new HashMap<>(known);
    if (place != null) {
      place
          .rows()
          .ifPresent(
              rows -> facts().rowCounts().forEach(measure -> knownCounts.put(measure, rows)));
    }
    this.scope = place == null ? null : place.scope();
    this.sample =
        scope == null
            ? table.sample().of(key, knownCounts)
            : table.sample().of(key, knownCounts, scope.strata());
    this.basis =
        place != null ? place.basis() : populations.isExact() ? Basis.COMPLETE : Basis.SAMPLE;
  }

  Goal goal() {
    return table.goal();
  }

  ValueFacts facts() {
    return table.facts().values(key.aggregate());
  }

  Stages.Pool pool() {
    return scope == null ? table : scope;
  }

  Cell cell(Estimand estimand) {
    // A formula's cell asks for those of its parts, which computeIfAbsent forbids.
    Cell cell = cells.get(estimand);
    if (cell == null) {
      cell =
          estimand instanceof Estimand.OfMoments plain
              ? ofMoments(plain.aggregate())
              : estimand instanceof Quantile quantile
                  ? new QuantileCell(this, quantile)
                  : new FormulaCell(this, (Formula) estimand);
      cells.put(estimand, cell);
    }
    return cell;
  }

  private MomentCell ofMoments(Aggregate aggregate) {
    Long rows = knownCounts.get(0);
    if (rows != null) {
      return new MomentCell(
          this,
          aggregate,
          Summary.empty(pool().size(), (double) rows).restingOn(Basis.COMPLETE, rows),
          true);
    }
    return new MomentCell(
        this,
        aggregate,
        key.values().isEmpty()
            ? populations.summary()
            : MomentSummaries.checked(sample.summarise(aggregate, goal().isOfTable())),
        isComplete());
  }

  /** Whether every block that could hold the group was read. */
  boolean isComplete() {
    return basis == Basis.COMPLETE;
  }

  /** Whether its estimates rest on blocks that were drawn. */
  boolean isSampled() {
    return basis == Basis.SAMPLE || basis == Basis.HOME;
  }

  Check uninformed() {
    return Check.uninformed(pool());
  }

  /**
   * That of single rows, or of a rule other than the default, which goes by the summary as it is.
   */
  Check asItIs(Summary summary, double halfWidth, Optional<UnitResiduals> guide) {
    return new Check(
        summary,
        table,
        halfWidth,
        critical -> isComplete() ? 0 : table.unseenShift(summary, critical),
        guide);
  }

  /**
   * What bounds an estimate.
   *
   * @param isTotal whether it grows with the group's rows
   * @param noise variance that no further draws take away
   * @param ofAllBlocks as {@link Influence#ofAllBlocks}
   * @param ofJoinedRow as {@link Influence#ofJoinedRow}
   */
  record Limits(
      boolean isTotal, double noise, ToDoubleFunction<Scope> ofAllBlocks, double ofJoinedRow) {
    static Limits of(boolean isTotal, Influence influence) {
      return new Limits(isTotal, 0, influence::ofAllBlocks, influence.ofJoinedRow());
    }
  }

  Check check(Linear estimate, double halfWidth, Limits limits) {
    Summary plain = sample.summarise(estimate);
    if (!Double.isFinite(estimate.value() + plain.variance())
        || Double.isNaN(plain.shape().carriers())) {
      return uninformed();
    }
    Optional<UnitResiduals> guide =
        Optional.<UnitResiduals>of(blocks -> block -> residual(estimate, block))
            .filter(any -> isWidespread());
    return check(
        isSampled() ? plain.withHidden(hiddenVariance(guide)) : plain, halfWidth, limits, guide);
  }

  Check check(Summary plain, double halfWidth, Limits limits, Optional<UnitResiduals> guide) {
    Scope own = scope;
    ToDoubleFunction<CriticalValues> joined =
        critical -> own == null ? 0 : missedBlocks(critical) * limits.ofJoinedRow();
    if (!isSampled()) {
      double left = halfWidth - 3 * Math.sqrt(limits.noise());
      // A group that was read apart could still have a row in each of some other blocks.
      double ofRow =
          Math.max(OUTWEIGHS * left, limits.isTotal() ? Math.abs(plain.estimate()) : 0)
              / Math.max(1, sample.rows());
      return left > 0
          ? new Check(
              plain.restingOn(basis, sample.rows()),
              pool(),
              left,
              critical ->
                  own == null
                      ? 0
                      : Math.max(
                          own.missedBlocks(critical) * ofRow, joined.applyAsDouble(critical)),
              Optional.empty())
          : uninformed();
    }
    Summary summary =
        (basis == Basis.HOME
                    && 2 * plain.shape().informative() >= sample.size()
                    && 2 * sample.size() >= pool().size()
                ? plain.atHome()
                : plain)
            .widenedBy(limits.noise());
    if (own != null && !Floor.isInformative(summary)) {
      Check bounded = byBound(summary, own, halfWidth, limits.ofAllBlocks().applyAsDouble(own));
      // It serves if it can be met at all, and sooner than enough blocks would show some variation.
      if (bounded.unseenShift().applyAsDouble(goal().critical()) * summary.size()
          <= bounded.halfWidth()
              * (summary.varies() ? Floor.forInformation(summary) : own.populationSize())) {
        return bounded;
      }
    }
    return summary.estimate() == 0 && !summary.varies()
        ? uninformed()
        : new Check(
            summary,
            pool(),
            Math.max(halfWidth, 1e-100),
            joined,
            basis == Basis.HOME ? Optional.empty() : guide);
  }

  /**
   * If k of n draws were unlike the rest, the share of such blocks is at most about (k + √(2kL) +
   * L)/n, with L = ln(2/α).
   */
  static Check byBound(Summary summary, Scope scope, double halfWidth, double ofAllBlocks) {
    double unlike = summary.varies() ? (double) summary.shape().informative() : 0;
    return Check.bounded(
        summary.estimate(),
        scope,
        halfWidth,
        critical -> {
          double log = Math.log(2 / critical.alpha());
          return ofAllBlocks * (unlike + Math.sqrt(2 * unlike * log) + log) / scope.evenDraws();
        });
  }

  /** As {@link Scope#missedBlocks}; 0 without strata. */
  double missedBlocks(CriticalValues critical) {
    return scope == null ? 0 : scope.missedBlocks(critical);
  }

  /** Whether it is in so many blocks that a jump in its level means something. */
  boolean isWidespread() {
    return key.values().isEmpty() || sample.size() >= WIDESPREAD * table.size();
  }

  /** As {@link Sampler#hiddenVariance}. */
  double hiddenVariance(Optional<UnitResiduals> guide) {
    return guide.map(table.sampler()::hiddenVariance).orElse(0.0);
  }

  double residual(Linear estimate, UnitTotals block) {
    GroupTotals totals = block.groups().get(key);
    return totals == null ? 0 : estimate.residual().applyAsDouble(totals);
  }
}
