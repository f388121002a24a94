package dev.plusminus.procedure;

import dev.plusminus.stats.Summary;
import java.util.List;

/** The first mean minus the second, from independent samples whose units may differ in cost. */
final class Difference implements Estimand {
  static final List<Double> EQUAL_COSTS = List.of(1.0, 1.0);

  private final Recipe recipe;
  private final List<OneSample> parts;
  private final List<Double> costs;

  Difference(Recipe recipe, List<OneSample> parts) {
    this.recipe = recipe;
    this.parts = parts;
    this.costs = recipe.constants().get(Constant.COSTS, EQUAL_COSTS);
  }

  @Override
  public List<OneSample> parts() {
    return parts;
  }

  @Override
  public Summary summary() {
    return Summary.combine(1, open(0), -1, open(1), size())
        .widenedBy(2 * SharedBlocks.covariance(recipe, parts));
  }

  /** nᵢ = T·Sᵢ / (√aᵢ·SE²), with T = Σ√aᵢ·Sᵢ. */
  @Override
  public double[] sizesFor(Summary answer, double standardError) {
    double total = 0;
    for (int i = 0; i < 2; i++) {
      total += Math.sqrt(costs.get(i) * open(i).variance());
    }
    double shared = 2 * SharedBlocks.covariance(recipe, parts);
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

  /** A part's summary, with no variance left once it is exact. */
  private Summary open(int part) {
    Summary summary = parts.get(part).summary();
    return parts.get(part).isExact() ? summary.withVariance(0) : summary;
  }
}
