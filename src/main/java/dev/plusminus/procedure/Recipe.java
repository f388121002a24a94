package dev.plusminus.procedure;

import static dev.plusminus.procedure.Constant.BOUNDS;
import static dev.plusminus.procedure.Constant.COSTS;
import static dev.plusminus.procedure.Constant.COST_BUDGET;
import static dev.plusminus.procedure.Constant.ESTIMATOR;
import static dev.plusminus.procedure.Constant.EXPONENT;
import static dev.plusminus.procedure.Constant.FRACTIONS;
import static dev.plusminus.procedure.Constant.OPEN_ENDED;
import static dev.plusminus.procedure.Constant.PILOT;
import static dev.plusminus.procedure.Constant.PRIOR_SD;
import static dev.plusminus.procedure.Constant.ROW_COST;
import static dev.plusminus.procedure.Constant.SECOND_PILOT;
import static dev.plusminus.procedure.Constant.STAGES;
import static dev.plusminus.procedure.Constant.VARIANCE;

import dev.plusminus.result.BadInputException;
import dev.plusminus.result.Method;
import dev.plusminus.result.Population;
import dev.plusminus.stats.Interval;
import dev.plusminus.stats.Quantiles;
import dev.plusminus.stats.Statistic;
import dev.plusminus.stats.Variance;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/** The statistical half of a request. Building one refuses combinations that make no sense. */
public record Recipe(
    Quantity quantity,
    Method method,
    Target target,
    Quantiles quantiles,
    Population population,
    Constants constants,
    boolean grouped,
    boolean oneInput,
    Foresight foresight) {

  public Recipe {
    checkMethod(quantity, method, grouped);
    Set<Constant<?>> used = used(quantity, method);
    for (Constant<?> constant : constants.given()) {
      if (!used.contains(constant)) {
        throw new BadInputException(
            "%s is not used by %s with --method %s. Leave it out.", constant, quantity, method);
      }
    }
    checkTarget(method, target, constants);
    checkConstants(quantity, method, constants);
    if (population == Population.PROCESS && quantity.statistic() != Statistic.MEAN) {
      throw new BadInputException(
          "A %s belongs to a table, not to a process. Leave out --population process.", quantity);
    }
  }

  /** A recipe whose populations, if it has two, share no input. */
  public Recipe(
      Quantity quantity,
      Method method,
      Target target,
      Quantiles quantiles,
      Population population,
      Constants constants,
      boolean grouped) {
    this(
        quantity, method, target, quantiles, population, constants, grouped, false, Foresight.NONE);
  }

  /** The same for two populations that are parts of one input. */
  public Recipe onOneInput() {
    return new Recipe(
        quantity, method, target, quantiles, population, constants, grouped, true, foresight);
  }

  public Recipe with(Foresight known) {
    return new Recipe(
        quantity, method, target, quantiles, population, constants, grouped, oneInput, known);
  }

  private static void checkMethod(Quantity quantity, Method method, boolean grouped) {
    boolean general = method == Method.GUARDED || method == Method.EXACT;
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
    if (quantity == Quantity.COMMON_MEAN && needsBounds(method)) {
      throw new BadInputException(
          "--method %s is for one population. Use guarded or two-stage.", method);
    }
  }

  private static Set<Constant<?>> used(Quantity quantity, Method method) {
    Set<Constant<?>> used =
        new HashSet<>(
            switch (method) {
              case GUARDED, STEIN, SEQUENTIAL -> List.of(PILOT);
              case TWO_STAGE ->
                  quantity == Quantity.DIFFERENCE
                      ? List.of(PILOT)
                      : List.of(PILOT, PRIOR_SD, EXPONENT);
              case K_BATCH, THREE_STAGE -> List.of(PILOT, FRACTIONS);
              case CHOW_ROBBINS -> List.of(PILOT, PRIOR_SD);
              case BOUNDED, BERNSTEIN -> List.of(PILOT, BOUNDS, STAGES, OPEN_ENDED);
              case MIN_RISK -> List.of(PILOT, FRACTIONS, ROW_COST);
              case EXACT -> List.<Constant<?>>of();
            });
    // A prior is that of one unit's value, which says nothing of a total before the units are
    // counted.
    if (quantity.statistic() != Statistic.MEAN) {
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

  private static void checkTarget(Method method, Target target, Constants constants) {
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

  private static boolean needsBounds(Method method) {
    return method == Method.BOUNDED || method == Method.BERNSTEIN;
  }

  public boolean needsBounds() {
    return needsBounds(method);
  }

  public Recipe withBounds(Interval bounds) {
    return new Recipe(
        quantity,
        method,
        target,
        quantiles,
        population,
        constants.with(BOUNDS, bounds),
        grouped,
        oneInput,
        foresight);
  }

  public Variance variance() {
    return constants.get(VARIANCE, Variance.SAMPLE);
  }

  /** Whether blocks are drawn from strata. */
  public boolean stratifies() {
    return method == Method.GUARDED && variance() != Variance.JACKKNIFE && !isPriced();
  }

  /** Whether the user has put a price on each unit, so that the sample size follows from costs. */
  public boolean isPriced() {
    return method == Method.MIN_RISK || constants.has(COST_BUDGET);
  }

  /** The size of the first batch. */
  public long pilot(boolean blocks) {
    boolean large = method == Method.GUARDED || method == Method.EXACT || needsBounds();
    // More rows cost next to nothing, and find groups that are ten times rarer.
    long rows = grouped ? 10_000 : 1000;
    return constants.get(PILOT, large ? (blocks ? 96 : rows) : 30);
  }

  /** An exact answer is that of the table, whatever population was asked for. */
  public boolean isFinite() {
    return population == Population.TABLE || method == Method.EXACT;
  }

  /** Refuses constants that the rule cannot work with, without drawing anything. */
  public void checkRule() {
    if (!needsBounds()) {
      rule(false);
    }
  }

  /** A new rule for one run. */
  Rule rule(boolean blocks) {
    if (constants.has(COST_BUDGET)) {
      return new CostBudget(this);
    }
    long pilot = pilot(blocks);
    return switch (method) {
      case GUARDED -> new Guarded(pilot, constants.get(SECOND_PILOT, pilot));
      case TWO_STAGE ->
          quantity == Quantity.DIFFERENCE
              ? new CheapestPair(pilot, constants.get(SECOND_PILOT, pilot))
              : new TwoStage(pilot, constants.find(PRIOR_SD), constants.get(EXPONENT, 1.0));
      case STEIN -> new Stein(pilot);
      case THREE_STAGE -> new ThreeStage(pilot, constants.get(FRACTIONS, List.of(0.5)).get(0));
      case K_BATCH ->
          BatchScheme.fixedWidth(pilot, constants.get(FRACTIONS, BatchScheme.FRACTIONS));
      case SEQUENTIAL -> BatchScheme.fixedWidth(pilot, List.of());
      case MIN_RISK ->
          BatchScheme.minimumRisk(
              pilot,
              constants.get(FRACTIONS, BatchScheme.FRACTIONS),
              constants.find(ROW_COST).orElseThrow());
      case CHOW_ROBBINS -> new ChowRobbins(pilot, constants.get(PRIOR_SD, 0.0));
      case BOUNDED, BERNSTEIN -> new Bounded(this, blocks);
      case EXACT -> new Exact();
    };
  }
}
