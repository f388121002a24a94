package dev.plusminus.stats;

/** The units drawn from one stratum, beside what metadata says of all its units. */
public final class StratumSample {
  Tally tally = new Tally();

  /** Its units; infinite where that is unknown. */
  double size;

  /** The rows of all those, going by metadata; NaN if they play no part. */
  double rows;

  /**
   * Neighbouring strata with the same number are stretches of the table that follow one another; −1
   * for none.
   */
  final int chain;

  /** Σxᵖ for p from 1 to 4, where x is the rows that metadata gives of a drawn unit. */
  final double[] powers = new double[5];

  public StratumSample(double size, double rows, int chain) {
    this.size = size;
    this.rows = rows;
    this.chain = chain;
  }

  public boolean isWhole() {
    return tally.units() >= size;
  }

  public long drawn() {
    return tally.units();
  }

  public double size() {
    return size;
  }

  public double rows() {
    return rows;
  }

  /** The rows that it has shown of a group. */
  public long rowsOf(GroupKey key) {
    Accumulator own = tally.find(key);
    return own == null ? 0 : own.rows();
  }

  public boolean hasSeen(GroupKey key) {
    return tally.find(key) != null;
  }

  /** Whether it has shown any group of an aggregate. */
  public boolean hasSeenAnyOf(int aggregate) {
    return tally.groups().stream().anyMatch(key -> key.aggregate() == aggregate);
  }
}
