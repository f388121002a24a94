package dev.plusminus.rule;

import dev.plusminus.result.Method;
import dev.plusminus.result.Population;
import dev.plusminus.stats.Accumulator;
import dev.plusminus.stats.Aggregate;
import dev.plusminus.stats.CriticalValues;
import dev.plusminus.stats.Variance;
import java.util.List;

/**
 * What to estimate, how precisely, and by which rule: all of a plan that a rule needs.
 *
 * @param quantity how the answer follows from one population or two
 */
public record Goal(
    Quantity quantity,
    Method method,
    Target target,
    CriticalValues critical,
    Population population,
    Constants constants,
    boolean grouped) {
  public Goal {
    GoalCheck.check(quantity, method, target, population, constants, grouped);
  }

  public Aggregate aggregate() {
    return quantity.aggregate();
  }

  public boolean isQuery() {
    return quantity == Quantity.QUERY;
  }

  public <T> Goal with(Constant<T> constant, T value) {
    return new Goal(
        quantity, method, target, critical, population, constants.with(constant, value), grouped);
  }

  /** The same question, answered by a full scan. */
  public Goal exactly() {
    Constants estimator =
        constants
            .find(Constant.ESTIMATOR)
            .map(weights -> Constants.NONE.with(Constant.ESTIMATOR, weights))
            .orElse(Constants.NONE);
    return new Goal(
        quantity, Method.EXACT, Target.NONE, critical, Population.TABLE, estimator, grouped);
  }

  static boolean needsBounds(Method method) {
    return method == Method.BOUNDED || method == Method.BERNSTEIN;
  }

  public boolean needsBounds() {
    return needsBounds(method);
  }

  public Variance variance() {
    return constants.get(Constant.VARIANCE, Variance.SAMPLE);
  }

  /** What a unit of each of two populations costs. */
  public List<Double> costs() {
    return constants.get(Constant.COSTS, List.of(1.0, 1.0));
  }

  /** Whether blocks are drawn from strata. */
  public boolean isStratified() {
    return method == Method.GUARDED && variance() != Variance.JACKKNIFE && !isPriced();
  }

  /** Whether the user has put a price on each unit, so that the sample size follows from costs. */
  public boolean isPriced() {
    return method == Method.MIN_RISK || constants.has(Constant.COST_BUDGET);
  }

  /** An exact answer is that of the table, whatever population was asked for. */
  public boolean isOfTable() {
    return population == Population.TABLE || method == Method.EXACT;
  }

  public Goal withGroups(boolean has) {
    return new Goal(quantity, method, target, critical, population, constants, has);
  }

  /** A query may ask for any formula of any values, where a mean needs only the moments of one. */
  public Accumulator.Kind accumulator() {
    return isQuery() ? Accumulator.Kind.KEPT : Accumulator.Kind.MERGED;
  }

  /** Refuses a sample with no target. */
  public void requireTarget() {
    GoalCheck.checkTarget(method, target, constants);
  }
}
