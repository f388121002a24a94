package dev.plusminus.stats;

import java.math.BigInteger;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The blocks of a query's sample that hold one group, stratum by stratum. */
public final class GroupSample {
  private final StratifiedEstimator estimator;
  private final List<List<GroupTotals>> strata;
  private final Map<Integer, Long> knownCounts;

  GroupSample(
      StratifiedEstimator estimator,
      List<List<GroupTotals>> strata,
      Map<Integer, Long> knownCounts) {
    this.estimator = estimator;
    this.strata = strata;
    this.knownCounts = knownCounts;
  }

  /** The rows of a measure in the whole table, if its metadata gives them. */
  Optional<Long> knownCount(int measure) {
    return Optional.ofNullable(knownCounts.get(measure));
  }

  /** How many blocks hold the group. */
  public long size() {
    return strata.stream().mapToLong(List::size).sum();
  }

  Stream<GroupTotals> blocks() {
    return strata.stream().flatMap(List::stream);
  }

  /** Estimates the table's total of a figure of each block. */
  double total(ToDoubleFunction<GroupTotals> figure) {
    double total = 0;
    for (int h = 0; h < strata.size(); h++) {
      double sum = 0;
      for (GroupTotals block : strata.get(h)) {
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
    return IntStream.range(0, strata.size())
        .filter(estimator::isInDoubt)
        .mapToLong(h -> strata.get(h).stream().filter(test).count())
        .sum();
  }

  /** The group's rows, if it was seen, and only in strata that were read in full. */
  public OptionalLong rowsOnlyInWholeStrata() {
    long rows = blocks().mapToLong(GroupTotals::rows).sum();
    return rows > 0
            && IntStream.range(0, strata.size())
                .allMatch(h -> strata.get(h).isEmpty() || estimator.isWhole(h))
        ? OptionalLong.of(rows)
        : OptionalLong.empty();
  }

  public Summary summarise(Linear estimate) {
    return estimator.summarise(
        estimate.value(),
        h -> strata.get(h).stream().mapToDouble(estimate.residual()).toArray(),
        estimate.informative());
  }
}
