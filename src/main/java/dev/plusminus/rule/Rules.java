package dev.plusminus.rule;

import dev.plusminus.result.Method;
import java.util.List;

/** Makes the rule that a goal names. */
public final class Rules {
  private Rules() {}

  /** The size of the first batch. */
  public static long pilot(Goal goal, boolean blocks) {
    boolean large =
        goal.method() == Method.GUARDED || goal.method() == Method.EXACT || goal.needsBounds();
    // More rows cost next to nothing, and find groups that are ten times rarer.
    long rows = goal.grouped() ? 10_000 : 1000;
    return Math.max(
        blocks ? 0 : rowsToSee(goal),
        goal.constants().get(Constant.PILOT, large ? (blocks ? 96 : rows) : 30));
  }

  /** So many random rows miss the share that the user allows with probability α at most. */
  private static long rowsToSee(Goal goal) {
    return goal.constants()
        .find(Constant.UNSEEN)
        .map(share -> Rule.above(Math.log(goal.critical().alpha()) / Math.log1p(-share)))
        .orElse(0L);
  }

  /** A new rule for one run. It refuses constants that it cannot work with. */
  public static Rule of(Goal goal, boolean blocks) {
    Constants constants = goal.constants();
    if (constants.has(Constant.COST_BUDGET)) {
      return new CostBudget(goal);
    }
    long pilot = pilot(goal, blocks);
    long secondPilot =
        Math.max(blocks ? 0 : rowsToSee(goal), constants.get(Constant.SECOND_PILOT, pilot));
    List<Double> fractions = constants.get(Constant.FRACTIONS, BatchScheme.FRACTIONS);
    return switch (goal.method()) {
      case GUARDED -> new Guarded(pilot, secondPilot);
      case TWO_STAGE ->
          goal.quantity() == Quantity.DIFFERENCE
              ? new CheapestPair(pilot, secondPilot)
              : new TwoStage(
                  pilot,
                  constants.find(Constant.PRIOR_SD),
                  constants.get(Constant.EXPONENT, 1.0),
                  constants.has(Constant.NORMAL));
      case STEIN -> new Stein(pilot);
      case THREE_STAGE -> new ThreeStage(pilot, fractions.get(0));
      case K_BATCH -> BatchScheme.fixedWidth(pilot, fractions);
      case SEQUENTIAL -> BatchScheme.fixedWidth(pilot, List.of());
      case MIN_RISK ->
          BatchScheme.minimumRisk(
              pilot, fractions, constants.find(Constant.ROW_COST).orElseThrow());
      case CHOW_ROBBINS -> new ChowRobbins(pilot, constants.get(Constant.PRIOR_SD, 0.0));
      case BOUNDED, BERNSTEIN ->
          constants.has(Constant.INVERSE) ? new InverseSampling(goal) : new Bounded(goal, blocks);
      case EXACT -> new Exact();
    };
  }
}
