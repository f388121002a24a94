package dev.plusminus.stats;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/**
 * Estimates a weighted sum over several groups of one sample. It adds their residuals block by
 * block, so that their covariance counts.
 */
public final class JointEstimator {
  private final Sample sample;

  /** For each stratum, a place for each of its blocks that has been met. */
  private final List<Map<Long, Integer>> places = new ArrayList<>();

  private final List<Double> blockRows = new ArrayList<>();

  /** One group's residuals, by the places of its blocks. */
  @SuppressWarnings("ArrayRecordComponent") // One entry for each block.
  public record Residuals(int[] places, double[] values) {}

  public JointEstimator(Sample sample) {
    this.sample = sample;
    IntStream.range(0, sample.strata()).forEach(h -> places.add(new LinkedHashMap<>()));
  }

  public Residuals residuals(GroupKey key, Linear estimate) {
    IntStream.Builder at = IntStream.builder();
    DoubleStream.Builder values = DoubleStream.builder();
    for (int h = 0; h < places.size(); h++) {
      if (sample.stratum(h).tally.find(key) instanceof KeptTotals kept) {
        for (GroupTotals block : kept.blocks) {
          at.add(
              places
                  .get(h)
                  .computeIfAbsent(
                      block.block(),
                      any -> {
                        blockRows.add(block.blockRows());
                        return blockRows.size() - 1;
                      }));
          values.add(estimate.residual().applyAsDouble(block));
        }
      }
    }
    return new Residuals(at.build().toArray(), values.build().toArray());
  }

  /** {@code within} has all the strata in which the groups were seen. */
  public Summary summarise(
      double estimate,
      long informative,
      List<Residuals> groups,
      List<Double> weights,
      BitSet within) {
    double[] sum = new double[blockRows.size()];
    for (int group = 0; group < groups.size(); group++) {
      Residuals own = groups.get(group);
      double weight = weights.get(group);
      for (int i = 0; i < own.places.length; i++) {
        sum[own.places[i]] += weight * own.values[i];
      }
    }
    int[] strata = within.stream().toArray();
    return sample
        .estimator(GroupKey.ALL, within)
        .summarise(
            estimate,
            informative,
            h -> places.get(strata[h]).values().stream().mapToDouble(place -> sum[place]).toArray(),
            h -> places.get(strata[h]).values().stream().mapToDouble(blockRows::get).toArray());
  }
}
