package dev.plusminus.stats;

import static java.util.Objects.requireNonNull;

import java.math.BigInteger;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** What a sample holds of one group, stratum by stratum. */
public final class GroupSample {
  private final StratifiedEstimator estimator;

  /** Those in which the group was seen. */
  private final int[] strata;

  private final Map<Integer, Long> knownCounts;

  GroupSample(StratifiedEstimator estimator, Map<Integer, Long> knownCounts) {
    this.estimator = estimator;
    this.strata =
        IntStream.range(0, estimator.strata()).filter(h -> estimator.in(h) != null).toArray();
    this.knownCounts = knownCounts;
  }

  private List<GroupTotals> blocksIn(int h) {
    return estimator.in(h) instanceof KeptTotals kept ? kept.blocks : List.of();
  }

  /** The rows of a measure in the whole table, if its metadata gives them. */
  Optional<Long> knownCount(int measure) {
    return Optional.ofNullable(knownCounts.get(measure));
  }

  /** How many blocks hold the group. */
  public long size() {
    return Arrays.stream(strata).mapToLong(h -> requireNonNull(estimator.in(h)).units()).sum();
  }

  /** Its rows in those. */
  public long rows() {
    return Arrays.stream(strata).mapToLong(h -> requireNonNull(estimator.in(h)).rows()).sum();
  }

  Stream<GroupTotals> blocks() {
    return Arrays.stream(strata).boxed().flatMap(h -> blocksIn(h).stream());
  }

  /** Estimates the table's total of a figure of each block. */
  double total(ToDoubleFunction<GroupTotals> figure) {
    double total = 0;
    for (int h : strata) {
      double sum = 0;
      for (GroupTotals block : blocksIn(h)) {
        sum += figure.applyAsDouble(block);
      }
      total += sum == 0 ? 0 : estimator.weight(h) * sum;
    }
    return total;
  }

  /**
   * The sum over the blocks that were read, in units of its last decimal; empty if one of them lost
   * a digit.
   */
  Optional<BigInteger> unscaledSum(int measure) {
    return blocks().anyMatch(block -> Double.isNaN(block.unscaledSum(measure)))
        ? Optional.empty()
        : Optional.of(
            blocks()
                .map(block -> BigInteger.valueOf((long) block.unscaledSum(measure)))
                .reduce(BigInteger.ZERO, BigInteger::add));
  }

  /** The blocks that pass a test, leaving out strata that were read in full. */
  long informative(Predicate<GroupTotals> test) {
    return Arrays.stream(strata)
        .filter(estimator::isInDoubt)
        .mapToLong(h -> blocksIn(h).stream().filter(test).count())
        .sum();
  }

  /** Whether the group was seen, and only in strata that were read in full. */
  public boolean isOnlyInWholeStrata() {
    return strata.length > 0 && Arrays.stream(strata).allMatch(estimator::isWhole);
  }

  public Summary summarise(Linear estimate) {
    return estimator.summarise(
        estimate.value(),
        h -> blocksIn(h).stream().mapToDouble(estimate.residual()).toArray(),
        estimate.informative());
  }
}
