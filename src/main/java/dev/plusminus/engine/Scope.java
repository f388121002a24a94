package dev.plusminus.engine;

import dev.plusminus.rule.Stages;
import dev.plusminus.stats.CriticalValues;
import dev.plusminus.stats.Sample;
import dev.plusminus.stats.StratumSample;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;

/**
 * The strata in which a cell is drawn.
 *
 * @param size their drawn blocks
 * @param rows the rows that metadata gives of all their blocks
 * @param rate the share of the blocks drawn, in the stratum of the middle row; 1 if all are
 * @param evenDraws the draws that they would have, if all were drawn as thinly by rows as the
 *     thinnest
 */
record Scope(
    BitSet strata,
    long size,
    double populationSize,
    double scanPoint,
    double rows,
    double rate,
    double evenDraws)
    implements Stages.Pool {
  static Scope of(Sample sample, BitSet strata, double scanShare) {
    List<StratumSample> all = strata.stream().mapToObj(sample::stratum).toList();
    List<StratumSample> open =
        all.stream()
            .filter(stratum -> !stratum.isWhole())
            .sorted(Comparator.comparingDouble(stratum -> stratum.drawn() / stratum.size()))
            .toList();
    double blocks = all.stream().mapToDouble(StratumSample::size).sum();
    double rows = all.stream().mapToDouble(StratumSample::rows).sum();
    double rate = 1;
    double below = open.stream().mapToDouble(StratumSample::rows).sum() / 2;
    for (int i = 0; i < open.size() && below >= 0; below -= open.get(i++).rows()) {
      rate = open.get(i).drawn() / open.get(i).size();
    }
    return new Scope(
        strata,
        all.stream().mapToLong(StratumSample::drawn).sum(),
        blocks,
        scanShare * blocks,
        rows,
        rate,
        rows
            * open.stream()
                .mapToDouble(stratum -> stratum.drawn() / stratum.rows())
                .min()
                .orElse(Double.POSITIVE_INFINITY));
  }

  @Override
  public int part() {
    return 0;
  }

  boolean isWhole() {
    return size >= populationSize;
  }

  /** So many blocks escape the draws with a probability below α/2, wherever they lie. */
  double missedBlocks(CriticalValues critical) {
    return isWhole() ? 0 : Math.log(2 / critical.alpha()) / rate;
  }
}
