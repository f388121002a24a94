package dev.plusminus.engine;

import dev.plusminus.rule.Goal;
import dev.plusminus.rule.Stages;
import dev.plusminus.rule.Stop;
import dev.plusminus.stats.Aggregate;
import dev.plusminus.stats.CriticalValues;
import dev.plusminus.stats.Sample;
import dev.plusminus.stats.Spread;
import dev.plusminus.stats.Summary;
import dev.plusminus.stats.UnitResiduals;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The sample of one population. It moves from drawing to a full scan when that is due. */
final class PopulationSample implements Populations, Stages.Part {

  private final int part;
  private final TableFacts facts;
  private final Goal goal;
  private final Sampler sampler;
  private final List<PopulationSample> parts = List.of(this);
  private @Nullable Sample census;
  private @Nullable Sample pooled;
  private @Nullable Summary summary;

  private boolean fellShort;

  PopulationSample(int part, Goal goal, TableFacts facts, Sampler sampler) {
    this.part = part;
    this.facts = facts;
    this.goal = goal;
    this.sampler = sampler;
  }

  void growTo(long size) {
    if (census != null || size <= sampler.sample().size()) {
      return;
    }
    summary = null;
    if (size >= sampler.scanPoint() && scan()) {
      return;
    }
    draw(size);
  }

  /** Grows some scopes, or scans if that is cheaper. */
  void growWithin(Map<Scope, Long> sizes) {
    summary = null;
    BlockSampler blocks = (BlockSampler) sampler;
    if (!(blocks.isDearerThanScan(sizes) && scan())) {
      draw(blocks.aim(sizes));
    }
  }

  /** Empty unless strata of blocks are being drawn, for the table's own figures. */
  Optional<Scopes> scopes(Questions questions) {
    return isDrawing() && goal.isOfTable() && sampler instanceof BlockSampler blocks
        ? blocks.scopes(questions)
        : Optional.empty();
  }

  @Override
  public int part() {
    return part;
  }

  private void draw(long size) {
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

  /** Reads all of it in place of drawing, if that is allowed. */
  boolean scan() {
    if (goal.isOfTable() && sampler.scanFits()) {
      summary = null;
      census = Sample.census(sampler.scanAll());
    }
    return census != null;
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
    summary = null;
  }

  Goal goal() {
    return goal;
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
      summary = MomentSummaries.whole(this);
    }
    return summary;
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

  /** How far an estimate could be off for extreme rows that were not drawn. */
  double unseenShift(Summary cell, CriticalValues critical) {
    return facts.unseenShift(populationSize(), cell, goal.aggregate(), critical);
  }

  /** Whether its sample is still the sampler's own, and not all of the population. */
  boolean isDrawing() {
    return census == null && pooled == null;
  }

  boolean focus(UnitResiduals residuals) {
    summary = null;
    return isDrawing() && sampler.focus(residuals);
  }
}
