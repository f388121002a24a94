package dev.plusminus.rule;

import static dev.plusminus.rule.Constant.BOUNDS;
import static dev.plusminus.rule.Constant.COSTS;
import static dev.plusminus.rule.Constant.COST_BUDGET;
import static dev.plusminus.rule.Constant.ESTIMATOR;
import static dev.plusminus.rule.Constant.EXPONENT;
import static dev.plusminus.rule.Constant.FRACTIONS;
import static dev.plusminus.rule.Constant.OPEN_ENDED;
import static dev.plusminus.rule.Constant.PILOT;
import static dev.plusminus.rule.Constant.PRIOR_SD;
import static dev.plusminus.rule.Constant.ROW_COST;
import static dev.plusminus.rule.Constant.SECOND_PILOT;
import static dev.plusminus.rule.Constant.STAGES;
import static dev.plusminus.rule.Constant.VARIANCE;

import dev.plusminus.result.BadInputException;
import dev.plusminus.result.Method;
import dev.plusminus.result.Population;
import dev.plusminus.stats.Variance;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/** Refuses options that make no sense together. */
final class GoalCheck {
  private GoalCheck() {}

  static void check(
      Quantity quantity,
      Method method,
      Target target,
      Population population,
      Constants constants,
      boolean grouped) {
    checkMethod(quantity, method, grouped);
    Set<Constant<?>> used = used(quantity, method);
    for (Constant<?> constant : constants.given()) {
      if (!used.contains(constant)) {
        throw new BadInputException(
            "%s is not used by %s with --method %s. Leave it out.", constant, quantity, method);
      }
    }
    // Each column of a query may have a target of its own.
    if (quantity != Quantity.QUERY) {
      checkTarget(method, target, constants);
    }
    checkConstants(quantity, method, constants);
    if (constants.has(Constant.INVERSE)) {
      InverseSampling.check(quantity, target, constants);
    }
    if (Goal.needsBounds(method)) {
      StagePlan.check(constants);
    }
    if (population == Population.PROCESS && quantity.aggregate().isTotal()) {
      throw new BadInputException(
          "A %s belongs to a table, not to a process. Leave out --population process.", quantity);
    }
  }

  private static void checkMethod(Quantity quantity, Method method, boolean grouped) {
    boolean general = method == Method.GUARDED || method == Method.EXACT;
    if (quantity == Quantity.QUERY && !general) {
      throw new BadInputException("A query takes --method guarded or exact, not %s.", method);
    }
    if (grouped && quantity.hasTwoPopulations()) {
      throw new BadInputException(
          "--group-by works with mean, sum and count, not with %s.", quantity);
    }
    if (grouped && !general) {
      throw new BadInputException("--group-by needs --method guarded or exact, not %s.", method);
    }
    if (quantity == Quantity.DIFFERENCE && !general && method != Method.TWO_STAGE) {
      throw new BadInputException(
          "difference takes --method guarded, two-stage or exact, not %s.", method);
    }
    if (quantity == Quantity.COMMON_MEAN && Goal.needsBounds(method)) {
      throw new BadInputException(
          "--method %s is for one population. Use guarded or two-stage.", method);
    }
  }

  private static Set<Constant<?>> used(Quantity quantity, Method method) {
    Set<Constant<?>> used =
        new HashSet<>(
            switch (method) {
              case GUARDED -> List.of(PILOT, Constant.UNSEEN);
              case STEIN, SEQUENTIAL -> List.of(PILOT);
              case TWO_STAGE ->
                  quantity == Quantity.DIFFERENCE
                      ? List.of(PILOT)
                      : List.of(PILOT, PRIOR_SD, EXPONENT, Constant.NORMAL);
              case K_BATCH, THREE_STAGE -> List.of(PILOT, FRACTIONS);
              case CHOW_ROBBINS -> List.of(PILOT, PRIOR_SD);
              case BOUNDED ->
                  List.of(
                      PILOT,
                      BOUNDS,
                      STAGES,
                      OPEN_ENDED,
                      Constant.ZETA,
                      Constant.STAGE_SIZES,
                      Constant.INVERSE);
              case BERNSTEIN ->
                  List.of(PILOT, BOUNDS, STAGES, OPEN_ENDED, Constant.ZETA, Constant.STAGE_SIZES);
              case MIN_RISK -> List.of(PILOT, FRACTIONS, ROW_COST);
              case EXACT -> List.<Constant<?>>of();
            });
    // A prior is that of one unit's value, which says nothing of a total before the units are
    // counted.
    if (quantity.aggregate().isTotal()) {
      used.remove(PRIOR_SD);
    }
    if (quantity == Quantity.COMMON_MEAN) {
      used.add(ESTIMATOR);
    }
    if (quantity.hasTwoPopulations() && method != Method.EXACT) {
      used.add(VARIANCE);
      used.addAll(
          quantity == Quantity.DIFFERENCE ? List.of(SECOND_PILOT, COSTS, COST_BUDGET) : List.of());
    }
    return used;
  }

  static void checkTarget(Method method, Target target, Constants constants) {
    String instead =
        method == Method.MIN_RISK
            ? "--method min-risk"
            : constants.has(COST_BUDGET) ? "--cost-budget" : null;
    if (instead != null && target.isGiven()) {
      throw new BadInputException(
          "%s sets the sample size by cost. Leave out --within and --relative.", instead);
    }
    if (instead == null && !target.isGiven() && method != Method.EXACT) {
      throw new BadInputException(
          "Say how precise the answer must be, with --within D or --relative R.");
    }
  }

  private static void checkConstants(Quantity quantity, Method method, Constants constants) {
    if (constants.has(Constant.UNSEEN) && constants.has(COST_BUDGET)) {
      throw new BadInputException(
          "--cost-budget sets the sample size by cost. Leave out --unseen.");
    }
    if (method == Method.MIN_RISK && !constants.has(ROW_COST)) {
      throw new BadInputException(
          "--method min-risk needs --row-cost: what one row costs, in squared error.");
    }
    if (method == Method.THREE_STAGE && constants.get(FRACTIONS, List.of(0.5)).size() != 1) {
      throw new BadInputException("--method three-stage takes one number in --fractions.");
    }
    Variance variance = constants.get(VARIANCE, Variance.SAMPLE);
    if (variance != Variance.SAMPLE
        && (variance == Variance.JACKKNIFE) != (quantity == Quantity.COMMON_MEAN)) {
      throw new BadInputException(
          "%s takes --variance %s, not %s.",
          quantity,
          quantity == Quantity.COMMON_MEAN ? "plug-in or jackknife" : "sample, poisson or binomial",
          variance.name().toLowerCase(Locale.ROOT));
    }
    if (variance == Variance.JACKKNIFE
        && EnumSet.of(Method.K_BATCH, Method.SEQUENTIAL, Method.CHOW_ROBBINS, Method.MIN_RISK)
            .contains(method)) {
      throw new BadInputException(
          "--variance jackknife needs a rule that draws only in batches: guarded, two-stage, stein"
              + " or three-stage.");
    }
  }
}
