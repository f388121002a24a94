package dev.plusminus.engine;

import dev.plusminus.result.BadInputException;
import dev.plusminus.result.Method;
import dev.plusminus.rule.Goal;
import dev.plusminus.rule.Stages;
import dev.plusminus.rule.Stop;
import dev.plusminus.stats.Aggregate;
import dev.plusminus.stats.Basis;
import dev.plusminus.stats.GroupKey;
import dev.plusminus.stats.Quantiles;
import dev.plusminus.stats.Sample;
import dev.plusminus.stats.Spread;
import dev.plusminus.stats.Summary;
import dev.plusminus.stats.UnitResiduals;
import dev.plusminus.stats.UnitTotals;
import dev.plusminus.stats.Variance;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** The sample of one population. It moves from drawing to a full scan when that is due. */
final class PopulationSample implements Combination, Stages.Part {
  /**
   * A group that was read apart must have this many times the rows that it could have elsewhere.
   */
  private static final double OUTWEIGHS = 3;

  private final TableFacts facts;
  private final Goal goal;
  private final Sampler sampler;
  private final List<PopulationSample> parts = List.of(this);
  private @Nullable Sample census;
  private @Nullable Sample pooled;
  private @Nullable Summary summary;
  private @Nullable Map<GroupKey, Summary> groups;
  private boolean fellShort;

  PopulationSample(Goal goal, TableFacts facts, Sampler sampler) {
    this.facts = facts;
    this.goal = goal;
    this.sampler = sampler;
  }

  void growTo(long size) {
    if (census != null || size <= sampler.sample().size()) {
      return;
    }
    forget();
    if (goal.isOfTable() && size >= sampler.scanPoint() && sampler.scanFits()) {
      census = Sample.census(sampler.scanAll());
      return;
    }
    sampler.growTo(size);
    if (goal.isOfTable() && sampler.isExhausted()) {
      census = Sample.census(sampler.sample().whole());
    }
    if (census == null && sampler.sample().isStratified() && sampler.isExhausted()) {
      // Strata that are all read in full are just so many draws from the process.
      pooled = Sample.census(sampler.sample().whole());
    }
    fellShort = census == null && sampler.sample().size() < size;
  }

  /** Ends the run if the last call of {@link #growTo} got fewer units than it asked for. */
  void stopIfShort() {
    if (fellShort) {
      throw sampler.isExhausted() ? Stop.dataExhausted() : Stop.budget("--max-rows");
    }
  }

  boolean fellShort() {
    return fellShort;
  }

  void setAside() {
    sampler.setAside();
    forget();
  }

  private void forget() {
    summary = null;
    groups = null;
  }

  Sampler sampler() {
    return sampler;
  }

  Sample sample() {
    return census != null ? census : pooled != null ? pooled : sampler.sample();
  }

  @Override
  public List<PopulationSample> parts() {
    return parts;
  }

  @Override
  public Summary summary() {
    if (summary == null) {
      summary = withHiddenSteps(withModel(summarise(GroupKey.ALL)));
    }
    return summary;
  }

  @Override
  public Map<GroupKey, Summary> answers() {
    if (!goal.grouped()) {
      return Combination.super.answers();
    }
    if (groups == null) {
      Map<GroupKey, Summary> seen = new LinkedHashMap<>();
      Set<GroupKey> keys = new TreeSet<>(sample().groups());
      keys.addAll(isExact() ? Set.of() : facts.groups());
      GroupKey.checkCount(keys.size());
      keys.forEach(key -> seen.put(key, summariseGroup(key)));
      groups = seen;
    }
    // Before any group is seen, an empty summary keeps the rule drawing.
    return groups.isEmpty() ? Combination.super.answers() : groups;
  }

  private Summary withHiddenSteps(Summary plain) {
    double hidden =
        census != null || pooled != null || goal.grouped()
            ? 0
            : sampler.hiddenVariance(UnitTotals.residualsOf(goal.aggregate()));
    if (hidden == 0) {
      return plain;
    }
    double divisor = goal.aggregate().residual(sample().totals(GroupKey.ALL)).divisor();
    return new Summary(
        plain.size(),
        plain.estimate(),
        plain.variance() + plain.size() * hidden / (divisor * divisor),
        plain.offset(),
        plain.shape());
  }

  private Summary summariseGroup(GroupKey key) {
    Summary plain = summarise(key);
    OptionalLong rows =
        goal.isOfTable() && sample().isStratified()
            ? sample().rowsOnlyInWholeStrata(key)
            : OptionalLong.empty();
    if (rows.isPresent() && sampler.hasReadAllOf(key)) {
      return plain.restingOn(Basis.COMPLETE, rows.getAsLong());
    }
    return rows.orElse(0) > 0 ? plain.restingOn(Basis.READ_APART, rows.getAsLong()) : plain;
  }

  Summary summarise(GroupKey key) {
    Summary plain = sample().summarise(goal.aggregate(), key, goal.isOfTable());
    if (!Double.isFinite(plain.variance()) || Double.isNaN(plain.shape().carriers())) {
      throw new BadInputException(
          "The values are too large or too small for their variance to be computed. Rescale them"
              + " with --expr.");
    }
    return plain;
  }

  /** {@code guarded} never lets a model claim less variance than the sample shows. */
  private Summary withModel(Summary plain) {
    double mean = plain.estimate();
    double least = goal.method() == Method.GUARDED ? plain.variance() : 0;
    return switch (Double.isNaN(mean) || isExact() ? Variance.SAMPLE : goal.variance()) {
      case POISSON -> plain.withVariance(Math.max(least, mean));
      case BINOMIAL -> plain.withVariance(Math.max(least, mean * (1 - mean)));
      case SAMPLE, JACKKNIFE -> plain;
    };
  }

  @Override
  public boolean isExact() {
    return census != null;
  }

  @Override
  public long size() {
    return census != null && sampler.drawsBlocks()
        ? (long) sampler.sample().populationSize()
        : sample().size();
  }

  TableFacts facts() {
    return facts;
  }

  @Override
  public double populationSize() {
    return sample().populationSize();
  }

  @Override
  public double scanPoint() {
    return sampler.scanPoint();
  }

  @Override
  public boolean drawsBlocks() {
    return sampler.drawsBlocks();
  }

  @Override
  public long mostRowsPerUnit() {
    return sampler.mostRowsPerUnit();
  }

  @Override
  public Spread spreadOf(Aggregate.Residual residual) {
    return sampler.sample().spreadOf(residual);
  }

  @Override
  public double unseenShift(int part, Summary cell, Quantiles quantiles) {
    if (cell.shape().basis() != Basis.READ_APART) {
      return facts.unseenShift(populationSize(), cell, goal.aggregate(), quantiles);
    }
    return shiftOfReadApart(
        cell, goal.target().halfWidthAt(cell.estimate()), goal.aggregate().isTotal(), quantiles);
  }

  /**
   * A group that was read apart could still have a row in each of some blocks that were not drawn.
   */
  double shiftOfReadApart(Summary cell, double halfWidth, boolean isTotal, Quantiles quantiles) {
    double unseenShare =
        -Math.log(quantiles.alpha()) / sample().lowestRate() / cell.shape().informative();
    return unseenShare * Math.max(OUTWEIGHS * halfWidth, isTotal ? Math.abs(cell.estimate()) : 0);
  }

  @Override
  public boolean focus() {
    return focus(UnitTotals.residualsOf(goal.aggregate()));
  }

  boolean focus(UnitResiduals residuals) {
    if (census != null || pooled != null) {
      return false;
    }
    forget();
    return sampler.focus(residuals);
  }
}
