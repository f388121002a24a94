package dev.plusminus.stats;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The units drawn so far, stratum by stratum. A simple random sample has one stratum. */
public final class Sample {
  private StratumSample[] strata;
  private Tally setAside = new Tally();
  private @Nullable UnitLog log;

  /** An empty simple random sample from this many units; infinite where that is unknown. */
  public Sample(double populationSize) {
    this(List.of(new StratumSample(populationSize, Double.NaN, -1)));
  }

  /** An empty stratified sample. */
  public Sample(List<StratumSample> strata) {
    this.strata = strata.toArray(StratumSample[]::new);
  }

  /** The sample that holds every unit. */
  public static Sample census(Tally whole) {
    Sample sample = new Sample((double) whole.units());
    sample.strata[0].tally = whole;
    return sample;
  }

  /** Forgets every unit. */
  public void clear() {
    Arrays.setAll(strata, h -> new StratumSample(strata[h].size, strata[h].rows, strata[h].chain));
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
    strata[stratum].tally.merge(units);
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
    strata[0].tally.addRow(row, emptyIsUnit);
    if (log != null && row.hasValue()) {
      log.add(row.value, 1);
    }
  }

  /** Sets the number of units of an unstratified population, once it is known. */
  public void setPopulationSize(double units) {
    strata[0].size = units;
  }

  /** Notes the rows that metadata gives of a unit that was added. */
  public void addRowsOfUnit(int stratum, double rows) {
    double[] powers = strata[stratum].powers;
    for (int p = 1; p < powers.length; p++) {
      powers[p] += Math.pow(rows, p);
    }
  }

  /**
   * Ends some strata with the units that they have, and adds empty ones for the rest of their
   * units.
   */
  public void split(List<Integer> ended, List<StratumSample> pieces) {
    for (int h : ended) {
      strata[h].size = (double) strata[h].drawn();
      strata[h].rows = strata[h].powers[1];
    }
    strata = Stream.concat(Arrays.stream(strata), pieces.stream()).toArray(StratumSample[]::new);
  }

  public StratumSample stratum(int h) {
    return strata[h];
  }

  public int strata() {
    return strata.length;
  }

  public boolean isStratified() {
    return strata.length > 1;
  }

  public double populationSize() {
    double units = 0;
    for (StratumSample stratum : strata) {
      units += stratum.size;
    }
    return units;
  }

  public long size() {
    long size = 0;
    for (StratumSample stratum : strata) {
      size += stratum.drawn();
    }
    return size;
  }

  /** Rows with a value in the estimate. */
  public long rows() {
    return tallies().mapToLong(Tally::rows).sum();
  }

  public long skipped() {
    return tallies().mapToLong(Tally::skipped).sum();
  }

  public long notANumber() {
    return tallies().mapToLong(Tally::notANumber).sum();
  }

  /** Everything drawn, the units set aside included. */
  public Tally whole() {
    Tally whole = new Tally();
    whole.merge(setAside);
    tallies().forEach(whole::merge);
    return whole;
  }

  public Set<GroupKey> groups() {
    Set<GroupKey> groups = new TreeSet<>();
    tallies().forEach(tally -> groups.addAll(tally.groups()));
    return groups;
  }

  /** The spread of a residual over the units of a simple random sample without groups. */
  public Spread spreadOf(Aggregate.Residual residual) {
    Moments moments = strata[0].tally.of(GroupKey.ALL);
    Moments.Central central = moments.of(residual, size() - moments.units());
    return new Spread(central.mean(), central.second() / Math.max(1, size() - 1));
  }

  private Stream<Tally> tallies() {
    return Arrays.stream(strata).map(stratum -> stratum.tally);
  }

  /**
   * One group's part of it. {@code knownCounts} has the rows that metadata gives of the group's
   * measures.
   */
  public GroupSample of(GroupKey key, Map<Integer, Long> knownCounts) {
    return new GroupSample(new StratifiedEstimator(strata, isStratified(), key), knownCounts);
  }

  /** The same in some strata, outside which the group was not seen. */
  public GroupSample of(GroupKey key, Map<Integer, Long> knownCounts, BitSet within) {
    return new GroupSample(estimator(key, within), knownCounts);
  }

  StratifiedEstimator estimator(GroupKey key, BitSet within) {
    return new StratifiedEstimator(
        within.stream().mapToObj(h -> strata[h]).toArray(StratumSample[]::new),
        isStratified(),
        key);
  }

  /** Estimates an aggregate of one group: of the table itself, or else of the process behind it. */
  public Summary summarise(Aggregate aggregate, GroupKey key, boolean ofTable) {
    return new StratifiedEstimator(strata, isStratified(), key).summarise(aggregate, ofTable);
  }
}
