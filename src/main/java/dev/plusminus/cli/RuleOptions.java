package dev.plusminus.cli;

import dev.plusminus.Request;
import dev.plusminus.result.BadInputException;
import dev.plusminus.result.Method;
import dev.plusminus.stats.Variance;
import dev.plusminus.stats.WeightFunction;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options that say how precise the answer must be, and by which rule. */
final class RuleOptions {
  @Option(names = "--within", paramLabel = "D", description = "The absolute half-width to reach.")
  @Nullable Double within;

  @Option(
      names = "--relative",
      paramLabel = "R",
      converter = Parsing.Share.class,
      description = "The relative error to reach: 0.01 or 1%%. With --within, either is enough.")
  @Nullable Double relative;

  @Mixin final SampleOptions sample = new SampleOptions();

  @Option(
      names = "--method",
      paramLabel = "M",
      description = "The rule: ${COMPLETION-CANDIDATES}. The first is the default.")
  @Nullable Method method;

  @Option(
      names = "--fractions",
      paramLabel = "F",
      split = ",",
      description =
          "k-batch, min-risk, three-stage: the shares of the best size that batches aim at.")
  double @Nullable [] fractions;

  @Option(
      names = "--prior-sd",
      paramLabel = "F",
      description = "two-stage, chow-robbins: a guess at the standard deviation.")
  @Nullable Double priorSd;

  @Option(
      names = "--exponent",
      paramLabel = "G",
      description =
          "two-stage: gamma in the first stage's size. With --normal and --prior-sd 1,"
              + " Mukhopadhyay's rule.")
  @Nullable Double exponent;

  @Option(
      names = "--normal",
      description = "two-stage: the values are normal, so use Student's quantiles.")
  boolean normal;

  @Option(
      names = "--bounds",
      paramLabel = "A,B",
      split = ",",
      hideParamSyntax = true,
      description = "bounded, bernstein: the least and greatest possible value.")
  double @Nullable [] bounds;

  @Option(
      names = "--stages",
      paramLabel = "S",
      description = "bounded, bernstein: the stages of the plan (7).")
  @Nullable Integer stages;

  @Option(
      names = "--open-ended",
      description = "bounded, bernstein: the open-ended plan, even where a finite one exists.")
  boolean openEnded;

  @Option(
      names = "--zeta",
      paramLabel = "Z",
      description = "bounded, bernstein: the share of alpha that each stage may spend.")
  @Nullable Double zeta;

  @Option(
      names = "--stage-sizes",
      paramLabel = "N",
      split = ",",
      description = "bounded, bernstein: the sizes of a finite plan's stages.")
  long @Nullable [] stageSizes;

  @Option(
      names = "--inverse",
      description =
          "bounded: end each stage when the values add up to a threshold. For rare events.")
  boolean inverse;

  @Option(
      names = "--row-cost",
      paramLabel = "C",
      description = "min-risk: what one row costs, in squared error.")
  @Nullable Double rowCost;

  @Option(
      names = "--estimator",
      paramLabel = "E",
      description = "common-mean: graybill-deal (default), nair or elfessi-pal.")
  @Nullable String estimator;

  @Option(
      names = "--variance",
      paramLabel = "V",
      description =
          "common-mean: plug-in (default) or jackknife. difference: sample (default), poisson or"
              + " binomial.")
  @Nullable String variance;

  @Option(
      names = "--costs",
      paramLabel = "A1,A2",
      split = ",",
      hideParamSyntax = true,
      description = "difference: what a row of each population costs (1,1).")
  double @Nullable [] costs;

  @Option(
      names = "--cost-budget",
      paramLabel = "A",
      description = "difference: the total to spend, in place of a target.")
  @Nullable Double costBudget;

  Request applyTo(Request request) {
    sample.check();
    return new Chain<>(request)
        .with(within, Request::within)
        .with(relative, Request::relative)
        .with(sample.confidence, Request::confidence)
        .with(sample.alpha, Request::alpha)
        .with(method, Request::method)
        .with(sample.pilot, Request::pilot)
        .with(sample.unseen, Request::unseen)
        .with(fractions, Request::fractions)
        .with(priorSd, Request::priorSd)
        .with(exponent, Request::exponent)
        .with(pair("--bounds", bounds), (next, both) -> next.bounds(both[0], both[1]))
        .with(stages, Request::stages)
        .with(openEnded ? true : null, (next, given) -> next.openEnded())
        .with(zeta, Request::zeta)
        .with(stageSizes, Request::stageSizes)
        .with(inverse ? true : null, (next, given) -> next.inverse())
        .with(normal ? true : null, (next, given) -> next.normal())
        .with(rowCost, Request::rowCost)
        .with(estimator, (next, name) -> next.estimator(choose("--estimator", name, ESTIMATORS)))
        .with(variance, (next, name) -> next.variance(choose("--variance", name, VARIANCES)))
        .with(pair("--costs", costs), (next, both) -> next.costs(both[0], both[1]))
        .with(costBudget, Request::costBudget)
        .with(sample.seed, Request::seed)
        .with(sample.maxRows, Request::maxRows)
        .request();
  }

  private static final Map<String, WeightFunction> ESTIMATORS =
      Map.of(
          "graybill-deal",
          WeightFunction.GRAYBILL_DEAL,
          "nair",
          WeightFunction.NAIR,
          "elfessi-pal",
          WeightFunction.ELFESSI_PAL);

  private static final Map<String, Variance> VARIANCES =
      Map.of(
          "plug-in",
          Variance.SAMPLE,
          "sample",
          Variance.SAMPLE,
          "jackknife",
          Variance.JACKKNIFE,
          "poisson",
          Variance.POISSON,
          "binomial",
          Variance.BINOMIAL);

  private static <T> T choose(String option, String name, Map<String, T> choices) {
    try {
      return Parsing.choose(name, new TreeMap<>(choices));
    } catch (CommandLine.TypeConversionException e) {
      throw new BadInputException("%s %s", option, String.valueOf(e.getMessage()));
    }
  }

  private static double @Nullable [] pair(String option, double @Nullable [] values) {
    if (values != null && values.length != 2) {
      throw new BadInputException(
          "%s takes two numbers with a comma between them, not %d.", option, values.length);
    }
    return values;
  }
}
