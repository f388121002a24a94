package dev.plusminus.study;

import dev.plusminus.design.BlockStatistics;
import dev.plusminus.design.Guard;
import dev.plusminus.design.Strata;
import dev.plusminus.engine.BlockReader;
import dev.plusminus.simulation.HeldBlocks;
import dev.plusminus.simulation.HeldPopulation;
import dev.plusminus.stats.GroupKey;
import dev.plusminus.stats.Tally;
import dev.plusminus.stats.UnitTotals;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.stream.Stream;

/** Tables that are given by their blocks' totals, as the product would plan and hold them. */
final class HeldTotals {
  private HeldTotals() {}

  /** The strata of a request with no options, but perhaps for the share that may go unseen. */
  static Strata strata(BlockStatistics zones, Optional<Double> unseen) {
    return Strata.of(zones, new Guard(unseen, 96, Long.MAX_VALUE, 30_000, true), List.of());
  }

  static HeldPopulation hold(Strata strata, IntFunction<UnitTotals> totalsOf) {
    BlockReader reader =
        new BlockReader() {
          @Override
          public Batch read(long[] blocks, int[] buckets, int bucketCount) {
            List<Tally> tallies = Stream.generate(Tally::new).limit(bucketCount).toList();
            List<UnitTotals> totals =
                Arrays.stream(blocks).mapToObj(block -> totalsOf.apply((int) block)).toList();
            for (int i = 0; i < blocks.length; i++) {
              tallies.get(buckets[i]).addUnits(1);
              if (totals.get(i).rows() > 0) {
                tallies
                    .get(buckets[i])
                    .of(GroupKey.ALL)
                    .add(totals.get(i).means(), totals.get(i).rows());
              }
            }
            return new Batch(tallies, totals);
          }

          @Override
          public Tally scanAll() {
            throw new UnsupportedOperationException();
          }
        };
    return new HeldBlocks(strata, reader, 0.5, 1);
  }
}
