package dev.plusminus.engine;

import dev.plusminus.rule.CostBudget;
import dev.plusminus.rule.Goal;
import dev.plusminus.rule.Rule;
import dev.plusminus.stats.Summary;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The first mean minus the second, from independent samples whose units may differ in cost. */
final class Difference implements Populations {

  private final Goal goal;
  private final List<PopulationSample> parts;
  private final List<Double> costs;

  Difference(Goal goal, List<PopulationSample> parts) {
    this.goal = goal;
    this.parts = parts;
    this.costs = goal.costs();
  }

  @Override
  public List<PopulationSample> parts() {
    return parts;
  }

  @Override
  public Summary summary() {
    return Summary.combine(1, open(0), -1, open(1), size())
        .widenedBy(2 * SharedBlocks.covariance(goal, parts));
  }

  /** nᵢ = T·Sᵢ / (√aᵢ·SE²), with T = Σ√aᵢ·Sᵢ. */
  @Override
  public double[] sizesFor(Summary answer, double standardError) {
    double total = 0;
    for (int i = 0; i < 2; i++) {
      total += Math.sqrt(costs.get(i) * open(i).variance());
    }
    double shared = 2 * SharedBlocks.covariance(goal, parts);
    double left =
        shared == 0
            ? standardError
            : Math.sqrt(Math.max(0, standardError * standardError - shared));
    double[] sizes = new double[2];
    for (int i = 0; i < 2; i++) {
      double share = total * Math.sqrt(open(i).variance() / costs.get(i));
      sizes[i] = open(i).corrected(Rule.required(1, share, left));
    }
    return sizes;
  }

  /**
   * Variance and cost are in inverse proportion, so 1 − V/V′ is the share of either that was saved.
   */
  @Nullable Double saving() {
    double ratio =
        CostBudget.equalOverAllocated(
            costs,
            new double[] {open(0).variance(), open(1).variance()},
            new double[] {(double) parts.get(0).size(), (double) parts.get(1).size()});
    return ratio > 0
            && Double.isFinite(ratio)
            && parts.stream().noneMatch(PopulationSample::isExact)
        ? (Double) (1 - 1 / ratio)
        : null;
  }

  /** A part's summary, with no variance left once it is exact. */
  private Summary open(int part) {
    Summary summary = parts.get(part).summary();
    return parts.get(part).isExact() ? summary.withVariance(0) : summary;
  }
}
