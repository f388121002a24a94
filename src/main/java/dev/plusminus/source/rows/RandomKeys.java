package dev.plusminus.source.rows;

import dev.plusminus.stats.Seeds;
import java.io.Serializable;
import java.util.ArrayDeque;
import java.util.Iterator;
import java.util.Optional;
import org.apache.spark.api.java.JavaRDD;

/**
 * Gives each row of a partition a uniform key in [0, 1), from the seed and the row's position
 * alone. The rows with the smallest keys of a table are a simple random sample of it.
 */
public final class RandomKeys implements Serializable {
  private static final long serialVersionUID = 1;

  private final long seed;
  private final double from;
  private long stream;
  private long rows;
  private double limit = 1;

  /** The keys of admitted rows that generated code has yet to hand over. */
  private final ArrayDeque<Double> admitted = new ArrayDeque<>();

  private boolean gated;

  RandomKeys(long seed, double from) {
    this.seed = seed;
    this.from = from;
  }

  /** Takes a row and its key. The row may be reused afterwards. */
  interface Sink {
    void accept(double key, Object row);
  }

  /**
   * The rows of a scan, for {@link #visit}. Rows outside the range are dropped as early as can be.
   */
  JavaRDD<Object> over(RowSource source) {
    Optional<JavaRDD<Object>> passing = source.rowsPassing(this, "admit");
    gated = passing.isPresent();
    return passing.orElseGet(source::rows);
  }

  /** Called once for each row, by generated code where there is any. */
  public boolean admit() {
    double key = Seeds.uniform(stream, rows++);
    return key < limit && key >= from && admitted.add(key);
  }

  /**
   * Hands over a partition's rows whose keys are in the range, which the sink may narrow as it
   * goes.
   */
  void visit(int partition, Iterator<Object> scanned, Sink sink) {
    stream = Seeds.derive(seed, partition);
    while (scanned.hasNext()) {
      Object row = scanned.next();
      if (gated || admit()) {
        double key = admitted.remove();
        if (key < limit) {
          sink.accept(key, row);
        }
      }
    }
  }

  /** Halves the part of the range that lies above {@code floor}. */
  double narrow(double floor) {
    limit = floor + (limit - floor) / 2;
    return limit;
  }

  /** Every row with a key from the start of the range to this one has been handed over. */
  double limit() {
    return limit;
  }

  long rows() {
    return rows;
  }
}
