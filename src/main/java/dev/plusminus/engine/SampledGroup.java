package dev.plusminus.engine;

import dev.plusminus.stats.Basis;
import dev.plusminus.stats.Estimand;
import dev.plusminus.stats.Formula;
import dev.plusminus.stats.GroupKey;
import dev.plusminus.stats.GroupSample;
import dev.plusminus.stats.GroupTotals;
import dev.plusminus.stats.Linear;
import dev.plusminus.stats.Quantile;
import dev.plusminus.stats.Summary;
import dev.plusminus.stats.UnitTotals;
import java.util.HashMap;
import java.util.Map;
import java.util.function.ToDoubleFunction;

/**
 * One group of a query, as the sample stands. It says how far an estimate of the group can be
 * trusted.
 */
final class SampledGroup {
  private static final double WIDESPREAD = 0.8;

  final GroupKey key;
  final GroupSample sample;
  private final PopulationSample table;
  private final long rowsReadWhole;
  private final Basis basis;
  private final Map<Estimand, QueryCell> cells = new HashMap<>();

  SampledGroup(GroupKey key, GroupSample sample, PopulationSample table) {
    this.key = key;
    this.sample = sample;
    this.table = table;
    this.rowsReadWhole = sample.rowsOnlyInWholeStrata().orElse(0);
    this.basis =
        table.isExact()
            ? Basis.COMPLETE
            : rowsReadWhole == 0 || key.values().isEmpty()
                ? Basis.SAMPLE
                : table.sampler().hasReadAllOf(key) ? Basis.COMPLETE : Basis.READ_APART;
  }

  QueryCell cell(Estimand estimand) {
    // A formula's cell asks for those of its parts, which computeIfAbsent forbids.
    QueryCell cell = cells.get(estimand);
    if (cell == null) {
      cell =
          estimand instanceof Quantile quantile
              ? new QuantileCell(this, quantile)
              : new FormulaCell(this, (Formula) estimand);
      cells.put(estimand, cell);
    }
    return cell;
  }

  /** Whether every block that could hold the group was read. */
  boolean isComplete() {
    return basis == Basis.COMPLETE;
  }

  /** Whether most blocks have it. Otherwise its level seems to jump wherever it begins or ends. */
  boolean isWidespread() {
    return key.values().isEmpty() || sample.size() >= WIDESPREAD * table.size();
  }

  Check uninformed() {
    return Check.uninformed(table.size());
  }

  /** {@code noise} is variance that no further draws take away. */
  Check check(Linear estimate, double halfWidth, double noise, boolean isTotal) {
    Summary plain = sample.summarise(estimate);
    if (!Double.isFinite(estimate.value() + plain.variance())
        || Double.isNaN(plain.shape().carriers())) {
      return uninformed();
    }
    ToDoubleFunction<UnitTotals> residual =
        block -> {
          GroupTotals totals = block.groups().get(key);
          return totals == null ? 0 : estimate.residual().applyAsDouble(totals);
        };
    if (basis != Basis.SAMPLE) {
      Summary apart = plain.restingOn(basis, rowsReadWhole);
      double left = halfWidth - 3 * Math.sqrt(noise);
      return left > 0
          ? new Check(
              apart,
              left,
              quantiles ->
                  isComplete() ? 0 : table.shiftOfReadApart(apart, left, isTotal, quantiles),
              residual)
          : uninformed();
    }
    double width = Math.max(halfWidth, 1e-100);
    if (!plain.varies() && Double.isFinite(estimate.leverage()) && estimate.informative() > 0) {
      // More than ln(2/α)/n of the blocks escape n draws with a probability below α/2.
      return new Check(
          plain.restingOn(Basis.STEADY, estimate.informative()),
          width,
          quantiles ->
              estimate.leverage() * Math.log(2 / quantiles.alpha()) / estimate.informative(),
          residual);
    }
    double hidden = isWidespread() ? table.sampler().hiddenVariance(blocks -> residual) : 0;
    return new Check(
        new Summary(
            plain.size(),
            plain.estimate(),
            plain.variance() + plain.size() * hidden,
            plain.offset() + noise,
            plain.shape()),
        width,
        quantiles -> 0,
        residual);
  }
}
