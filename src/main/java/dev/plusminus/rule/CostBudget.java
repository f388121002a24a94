package dev.plusminus.rule;

import dev.plusminus.result.BadInputException;
import dev.plusminus.result.Method;
import dev.plusminus.stats.Interval;
import dev.plusminus.stats.Summary;
import java.math.BigDecimal;
import java.util.List;

/**
 * Ghurye and Robbins's two stages for a difference, at a total cost of at most A.
 *
 * <p>n₁* = A·S₁ / (√a₁·T) with T = √a₁·S₁ + √a₂·S₂, clamped so that both pilots are paid for; n₂* =
 * (A − a₁·n₁*)/a₂; both are rounded down. Under {@code guarded} the pilots take up to a fifth of
 * the budget, and an interval is given only if both samples reach that rule's floor.
 */
public final class CostBudget implements Rule {
  private final double budget;
  private final double firstCost;
  private final double secondCost;
  private final long firstPilot;
  private final long secondPilot;
  private final boolean guarded;

  CostBudget(Goal goal) {
    Constants constants = goal.constants();
    List<Double> costs = goal.costs();
    budget = constants.find(Constant.COST_BUDGET).orElseThrow();
    firstCost = costs.get(0);
    secondCost = costs.get(1);
    guarded = goal.method() == Method.GUARDED;
    long affordable = guarded ? (long) (budget / 5 / (firstCost + secondCost)) : 0;
    firstPilot = constants.get(Constant.PILOT, Math.max(30, Math.min(1000, affordable)));
    secondPilot = constants.get(Constant.SECOND_PILOT, firstPilot);
    double least = firstCost * firstPilot + secondCost * secondPilot;
    if (least > budget) {
      throw new BadInputException(
          "--cost-budget %s cannot pay for pilots of %d and %d. The least that can is %s; or lower"
              + " --pilot.",
          plain(budget), firstPilot, secondPilot, plain(least));
    }
  }

  private static String plain(double value) {
    return BigDecimal.valueOf(value).stripTrailingZeros().toPlainString();
  }

  /** The sizes n₁* and n₂* before rounding, for a goal with a cost budget. */
  public static double[] allocate(Goal goal, double firstSd, double secondSd) {
    return new CostBudget(goal).allocate(firstSd, secondSd);
  }

  /**
   * V′/V: the variance that equal samples of the same total cost would give, over that of these
   * sizes.
   */
  public static double equalOverAllocated(List<Double> costs, double[] variances, double[] sizes) {
    double equal =
        (costs.get(0) * sizes[0] + costs.get(1) * sizes[1]) / (costs.get(0) + costs.get(1));
    return (variances[0] + variances[1])
        / equal
        / (variances[0] / sizes[0] + variances[1] / sizes[1]);
  }

  private double[] allocate(double firstSd, double secondSd) {
    if (firstSd + secondSd == 0) {
      return allocate(1, 1);
    }
    double total = Math.sqrt(firstCost) * firstSd + Math.sqrt(secondCost) * secondSd;
    double best = budget * firstSd / (Math.sqrt(firstCost) * total);
    double first =
        Math.max(
            (double) firstPilot, Math.min(best, (budget - secondCost * secondPilot) / firstCost));
    return new double[] {first, (budget - firstCost * first) / secondCost};
  }

  @Override
  public void run(Stages stages) {
    stages.batch(firstPilot, secondPilot);
    List<? extends Stages.Part> parts = stages.parts();
    double[] sizes =
        allocate(
            parts.get(0).summary().standardDeviation(), parts.get(1).summary().standardDeviation());
    Summary last = stages.batch((long) sizes[0], (long) sizes[1]);
    if (!supportsInterval(stages, last)) {
      throw Stop.budget("--cost-budget");
    }
  }

  @Override
  public Interval interval(Stages stages, Summary summary) {
    return guarded ? GuardedInterval.of(stages, summary) : Rule.super.interval(stages, summary);
  }

  @Override
  public boolean supportsInterval(Stages stages, Summary summary) {
    return guarded
        ? GuardedInterval.isSupported(stages, summary)
        : stages.parts().stream()
            .allMatch(part -> part.isExact() || part.summary().shape().informative() >= 2);
  }
}
