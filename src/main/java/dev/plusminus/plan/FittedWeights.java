package dev.plusminus.plan;

import dev.plusminus.plan.query.ResolvedMeasure;
import dev.plusminus.plan.query.RowQuery;
import dev.plusminus.plan.weights.Coefficients;
import dev.plusminus.plan.weights.Fit;
import dev.plusminus.result.Sampling;
import dev.plusminus.source.rows.FittingRows;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.IntStream;
import org.apache.spark.ml.linalg.Vectors;

/**
 * Weights that were fitted on the first units of a sample.
 *
 * @param reader reads the projection
 * @param byName the weights, by column name or index
 * @param units how many units the sampler must set aside
 */
record FittedWeights(PartReader reader, Map<String, Double> byName, long units) {
  static FittedWeights of(PartReader wide, long seed) {
    Plan plan = wide.plan();
    Fit fit = plan.request().fit().orElseThrow();
    FittingRows first = wide.fittingRows(seed);
    double[] weights =
        wide.jobs()
            .run(
                "fitting the weights",
                () -> fit.weights(first.vectors(), wide.part().query().rows().spark()));
    List<String> names = plan.measure().names();
    Map<String, Double> byName = new LinkedHashMap<>();
    for (int i = 0; i < weights.length; i++) {
      if (weights[i] != 0 || !(fit.isSparse() || names.isEmpty())) {
        byName.put(names.isEmpty() ? Integer.toString(i) : names.get(i), weights[i]);
      }
    }
    return new FittedWeights(
        projecting(wide, weights, fit.isSparse()), byName, plan.scansOnly() ? 0 : first.units());
  }

  /** Sparse weights leave out the columns that they do not need. */
  private static PartReader projecting(PartReader wide, double[] weights, boolean sparse) {
    ResolvedMeasure measure = wide.plan().measure();
    RowQuery query = wide.part().query();
    SurveyedInput source = wide.part().source();
    List<String> names = measure.names();
    Coefficients all =
        names.isEmpty()
            ? Coefficients.of(Vectors.dense(weights))
            : Coefficients.named(names, weights);
    if (sparse) {
      int[] kept =
          names.isEmpty()
              ? new int[] {0}
              : IntStream.range(0, weights.length).filter(i -> weights[i] != 0).toArray();
      RowQuery narrow =
          query.projecting(
              measure.columns().size(),
              kept,
              names.isEmpty()
                  ? all
                  : Coefficients.named(
                      Arrays.stream(kept).mapToObj(names::get).toList(),
                      Arrays.stream(kept).mapToDouble(i -> weights[i]).toArray()));
      Optional<SurveyedInput> narrowed = source.narrowedTo(narrow, wide.jobs());
      if (narrowed.isPresent() || wide.plan().sampling() != Sampling.BLOCKS) {
        return wide.with(narrowed.orElse(source), narrow);
      }
    }
    return wide.with(
        source,
        query.with(
            query.work().withValue(Objects.requireNonNull(measure.features()).project(all))));
  }
}
