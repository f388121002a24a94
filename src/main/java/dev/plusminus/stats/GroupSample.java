package dev.plusminus.stats;

import static java.util.Objects.requireNonNull;

import java.math.BigInteger;
import java.util.Arrays;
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
    return Arrays.stream(strata).boxed().flatMap(h -> estimator.blocksIn(h).stream());
  }

  /** Estimates the table's total of a figure of each block. */
  double total(ToDoubleFunction<GroupTotals> figure) {
    double total = 0;
    for (int h : strata) {
      double sum = 0;
      for (GroupTotals block : estimator.blocksIn(h)) {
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
        .mapToLong(h -> estimator.blocksIn(h).stream().filter(test).count())
        .sum();
  }

  /** Whether the group was seen, and only in strata that were read in full. */
  public boolean isOnlyInWholeStrata() {
    return strata.length > 0 && Arrays.stream(strata).allMatch(estimator::isWhole);
  }

  public Summary summarise(Linear estimate) {
    return estimator.summarise(estimate);
  }

  /** From merged moments: of the table itself, or else of the process behind it. */
  public Summary summarise(Aggregate aggregate, boolean ofTable) {
    return estimator.summarise(aggregate, ofTable);
  }

  /** The same likewise. */
  public Totals totals() {
    return estimator.totals();
  }

  /**
   * What a sample shows of one measure.
   *
   * @param rows those with a value in the whole table
   * @param blocks the drawn blocks that have some
   * @param magnitude the root of its values' mean square; from merged moments, the size of their
   *     mean
   */
  public record Measured(double rows, long blocks, double magnitude) {}

  public Measured measured(int measure) {
    if (strata.length > 0 && estimator.in(strata[0]) instanceof Moments) {
      return new Measured(totals().rows(), size(), Math.abs(totals().mean()));
    }
    double rows = total(block -> block.count(measure));
    double squares =
        total(
            block ->
                Math.abs(block.coMoment(measure))
                    + block.count(measure) * block.mean(measure) * block.mean(measure));
    return new Measured(
        rows,
        blocks().filter(block -> block.count(measure) > 0).count(),
        rows == 0 ? 0 : Math.sqrt(squares / rows));
  }

  /**
   * A variance of a measure's total that is too large if anything, as if each block were drawn by
   * its own chance.
   */
  public double roughVariance(int measure) {
    double variance = 0;
    for (int h : strata) {
      double weight = estimator.weight(h);
      for (GroupTotals block : estimator.blocksIn(h)) {
        variance += Math.max(0, weight * (weight - 1)) * Math.pow(block.sum(measure), 2);
      }
    }
    return variance;
  }

  /**
   * The most that one block has of a measure's total, leaving out strata that were read in full.
   */
  public double largestSum(int measure) {
    return Arrays.stream(strata)
        .filter(h -> !estimator.isWhole(h))
        .boxed()
        .flatMap(h -> estimator.blocksIn(h).stream())
        .mapToDouble(block -> block.sum(measure))
        .max()
        .orElse(0);
  }

  /** The total of {@link GroupTotals#cut} over the blocks that kept the group. */
  public double cut() {
    return total(GroupTotals::cut);
  }

  /** The rows of a measure that were read, which the table is sure to have. */
  public double rowsRead(int measure) {
    return blocks().mapToDouble(block -> block.count(measure)).sum();
  }
}
