package dev.plusminus.engine;

import dev.plusminus.result.BadInputException;
import dev.plusminus.result.Method;
import dev.plusminus.stats.Aggregate;
import dev.plusminus.stats.GroupKey;
import dev.plusminus.stats.Summary;
import dev.plusminus.stats.UnitTotals;
import dev.plusminus.stats.Variance;
import java.util.Map;

/** Summarises a population's merged moments. */
final class MomentSummaries {
  private MomentSummaries() {}

  /** As the estimator gives it. */
  static Summary plain(PopulationSample population) {
    return checked(
        population
            .sample()
            .summarise(population.goal().aggregate(), GroupKey.ALL, population.goal().isOfTable()));
  }

  static Summary checked(Summary plain) {
    if (!Double.isFinite(plain.variance()) || Double.isNaN(plain.shape().carriers())) {
      throw new BadInputException(
          "The values are too large or too small for their variance to be computed. Rescale them"
              + " with --expr.");
    }
    return plain;
  }

  /**
   * Without groups: under the user's model of the variance, and with the steps that lie between
   * strata.
   */
  static Summary whole(PopulationSample population) {
    Aggregate aggregate = population.goal().aggregate();
    Summary modelled = withModel(population, plain(population));
    double hidden =
        population.isDrawing()
            ? population.sampler().hiddenVariance(UnitTotals.residualsOf(aggregate))
            : 0;
    return hidden == 0
        ? modelled
        : modelled.withHidden(
            hidden
                / Math.pow(
                    aggregate
                        .residual(population.sample().of(GroupKey.ALL, Map.of()).totals())
                        .divisor(),
                    2));
  }

  /** {@code guarded} never lets a model claim less variance than the sample shows. */
  private static Summary withModel(PopulationSample population, Summary plain) {
    double mean = plain.estimate();
    double least = population.goal().method() == Method.GUARDED ? plain.variance() : 0;
    return switch (Double.isNaN(mean) || population.isExact()
        ? Variance.SAMPLE
        : population.goal().variance()) {
      case POISSON -> plain.withVariance(Math.max(least, mean));
      case BINOMIAL -> plain.withVariance(Math.max(least, mean * (1 - mean)));
      case SAMPLE, JACKKNIFE -> plain;
    };
  }
}
