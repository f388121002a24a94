package dev.plusminus.execution;

import dev.plusminus.engine.BlockSampler;
import dev.plusminus.plan.BoundMeasure;
import dev.plusminus.plan.Decision;
import dev.plusminus.plan.Plan;
import dev.plusminus.plan.SurveyedInput;
import dev.plusminus.plan.measure.ResolvedMeasure;
import dev.plusminus.plan.measure.RowQuery;
import dev.plusminus.plan.weights.Coefficients;
import dev.plusminus.plan.weights.Fit;
import dev.plusminus.source.rows.FittingRows;
import dev.plusminus.source.rows.RowSource;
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
  /** Fewer blocks would fit the weights to a few places in the table. */
  private static final int LEAST_BLOCKS = 32;

  static FittedWeights of(PartReader wide, BoundMeasure bound, long seed) {
    Plan plan = wide.plan();
    Fit fit = plan.request().fit().orElseThrow();
    FittingRows first = firstRows(wide, seed);
    double[] weights =
        wide.jobs()
            .run(
                "fitting the weights",
                () -> fit.weights(first.vectors(), bound.queries().get(0).rows().spark()));
    List<String> names = bound.measure().names();
    Map<String, Double> byName = new LinkedHashMap<>();
    for (int i = 0; i < weights.length; i++) {
      if (weights[i] != 0 || !(fit.isSparse() || names.isEmpty())) {
        byName.put(names.isEmpty() ? Integer.toString(i) : names.get(i), weights[i]);
      }
    }
    return new FittedWeights(
        projecting(wide, bound, weights, fit.isSparse()),
        byName,
        plan.decision().drawsNothing() ? 0 : first.units());
  }

  /** The X of the first units that a sampler draws with this seed. */
  private static FittingRows firstRows(PartReader wide, long seed) {
    if (wide.part().strata().isEmpty()) {
      RowSource rows = wide.rows().orElseThrow();
      return (wide.plan().decision().way() == Decision.Way.HEAD
              ? FittingRows.inOrder(rows)
              : FittingRows.byKey(rows, seed))
          .atMost(wide.maxRows());
    }
    SurveyedInput source = wide.part().source();
    double rowsPerBlock = source.blocks().rowsPerBlock();
    long wanted = Math.max(LEAST_BLOCKS, (long) (FittingRows.MOST_ROWS / rowsPerBlock));
    long affordable =
        Math.min((long) (wide.maxRows() / (4 * rowsPerBlock)), source.statistics().blocks() / 8);
    int count = (int) Math.max(1, Math.min(wanted, affordable));
    long[] first = BlockSampler.firstBlocks(wide.part().strata().get(), seed, count);
    return new FittingRows(
        wide.blocks()
            .tables()
            .get(0)
            .vectors(first, (FittingRows.MOST_ROWS + count - 1) / count, FittingRows.MOST_ENTRIES),
        count);
  }

  /** Sparse weights leave out the columns that they do not need. */
  private static PartReader projecting(
      PartReader wide, BoundMeasure bound, double[] weights, boolean sparse) {
    ResolvedMeasure measure = bound.measure();
    RowQuery query = bound.queries().get(0);
    Plan.Part part = wide.part();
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
      Optional<SurveyedInput> narrowed = part.source().narrowedTo(narrow, wide.jobs());
      if (narrowed.isPresent() || part.strata().isEmpty()) {
        return PartReader.of(
            wide.plan(),
            new Plan.Part(
                narrowed.orElse(part.source()), part.strata(), part.scanRule(), part.facts()),
            wide.jobs(),
            narrow);
      }
    }
    return PartReader.of(
        wide.plan(),
        part,
        wide.jobs(),
        query.with(
            query.work().withValue(Objects.requireNonNull(measure.features()).project(all))));
  }
}
