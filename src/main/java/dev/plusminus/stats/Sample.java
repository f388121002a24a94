package dev.plusminus.stats;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The units drawn so far, stratum by stratum. A simple random sample has one stratum. */
public final class Sample {
  private Tally[] tallies;
  private double[] stratumSizes;
  private final int consecutive;
  private Tally setAside = new Tally();
  private @Nullable UnitLog log;

  /** An empty simple random sample from this many units; infinite where that is unknown. */
  public Sample(double populationSize) {
    this(new double[] {populationSize}, 0);
  }

  /** An empty stratified sample. The first {@code consecutive} strata follow one another. */
  public Sample(double[] stratumSizes, int consecutive) {
    this.consecutive = consecutive;
    this.stratumSizes = stratumSizes.clone();
    this.tallies = new Tally[stratumSizes.length];
    clear();
  }

  /** The sample that holds every unit. */
  public static Sample census(Tally whole) {
    Sample sample = new Sample((double) whole.units());
    sample.tallies[0] = whole;
    return sample;
  }

  /** Forgets every unit. */
  public void clear() {
    Arrays.setAll(tallies, h -> new Tally());
    setAside = new Tally();
    if (log != null) {
      log = new UnitLog();
    }
  }

  /** Takes the units drawn so far out of the estimate. They still count towards {@link #whole}. */
  public void setAside() {
    Tally drawn = whole();
    clear();
    setAside = drawn;
  }

  /** From now on keeps each unit's value, so units must be added one at a time. */
  public void keepUnits() {
    log = new UnitLog();
  }

  public boolean keepsUnits() {
    return log != null;
  }

  UnitLog log() {
    return requireNonNull(log);
  }

  public void add(int stratum, Tally units) {
    tallies[stratum].merge(units);
    if (log != null && units.units() > 0) {
      Moments unit = units.of(GroupKey.ALL);
      log.add(unit.mean(), unit.rows());
    }
  }

  /** Adds a row that has a value, and no group, to the first stratum. */
  public void addRow(double value) {
    addRow(new Observation(value), false);
  }

  /** Adds a row to the first stratum, as {@link Tally#addRow} does. */
  public void addRow(Observation row, boolean emptyIsUnit) {
    tallies[0].addRow(row, emptyIsUnit);
    if (log != null && row.hasValue()) {
      log.add(row.value, 1);
    }
  }

  /** Sets the number of units of an unstratified population, once it is known. */
  public void setPopulationSize(double units) {
    stratumSizes[0] = units;
  }

  /**
   * Ends some strata with the units that they have, and adds empty ones for the rest of their
   * units.
   */
  public void split(List<Integer> ended, List<Long> sizes) {
    ended.forEach(h -> stratumSizes[h] = (double) tallies[h].units());
    stratumSizes =
        DoubleStream.concat(
                Arrays.stream(stratumSizes), sizes.stream().mapToDouble(size -> (double) size))
            .toArray();
    tallies =
        Stream.concat(Arrays.stream(tallies), sizes.stream().map(size -> new Tally()))
            .toArray(Tally[]::new);
  }

  public int strata() {
    return tallies.length;
  }

  public boolean isStratified() {
    return tallies.length > 1;
  }

  public double populationSize() {
    double units = 0;
    for (double size : stratumSizes) {
      units += size;
    }
    return units;
  }

  public long size() {
    long size = 0;
    for (Tally tally : tallies) {
      size += tally.units();
    }
    return size;
  }

  /** Rows with a value in the estimate. */
  public long rows() {
    return Arrays.stream(tallies).mapToLong(Tally::rows).sum();
  }

  public long skipped() {
    return Arrays.stream(tallies).mapToLong(Tally::skipped).sum();
  }

  public long notANumber() {
    return Arrays.stream(tallies).mapToLong(Tally::notANumber).sum();
  }

  /** Everything drawn, the units set aside included. */
  public Tally whole() {
    Tally whole = new Tally();
    whole.merge(setAside);
    for (Tally tally : tallies) {
      whole.merge(tally);
    }
    return whole;
  }

  public Set<GroupKey> groups() {
    Set<GroupKey> groups = new TreeSet<>();
    for (Tally tally : tallies) {
      groups.addAll(tally.groups());
    }
    return groups;
  }

  /** The spread of a residual over the units of a simple random sample without groups. */
  public Spread spreadOf(Aggregate.Residual residual) {
    Moments moments = tallies[0].of(GroupKey.ALL);
    Moments.Central central = moments.of(residual, size() - moments.units());
    return new Spread(central.mean(), central.second() / Math.max(1, size() - 1));
  }

  /** The totals of one group in the whole population. */
  public Totals totals(GroupKey key) {
    return new StratifiedEstimator(tallies, stratumSizes, consecutive, key).totals();
  }

  /**
   * One group's part of it. {@code knownCounts} has the rows that metadata gives of the group's
   * measures.
   */
  public GroupSample of(GroupKey key, Map<Integer, Long> knownCounts) {
    return new GroupSample(
        new StratifiedEstimator(tallies, stratumSizes, consecutive, key), knownCounts);
  }

  /** The lowest share of any stratum that has been drawn. */
  public double lowestRate() {
    double lowest = 1;
    for (int h = 0; h < tallies.length; h++) {
      lowest = Math.min(lowest, tallies[h].units() / stratumSizes[h]);
    }
    return lowest;
  }

  /** Estimates an aggregate of one group: of the table itself, or else of the process behind it. */
  public Summary summarise(Aggregate aggregate, GroupKey key, boolean ofTable) {
    return new StratifiedEstimator(tallies, stratumSizes, consecutive, key)
        .summarise(aggregate, ofTable);
  }
}
