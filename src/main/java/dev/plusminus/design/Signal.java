package dev.plusminus.design;

import java.io.Serializable;

/**
 * One figure that metadata gives for each block. Signals only choose strata, so a wrong one costs
 * efficiency and never biases an estimate.
 *
 * @param boundsMeasure whether it is an extreme of the measure, or of a column that stands for it
 * @param column the place among the measure's columns of the one that it describes; −1 for any
 *     other
 */
public record Signal(Type type, boolean boundsMeasure, int column) implements Serializable {
  public Signal(Type type, boolean boundsMeasure) {
    this(type, boundsMeasure, -1);
  }

  /** What a signal is. NaN stands for a block that lacks it. */
  public enum Type {
    /** A least value. The next signal is the greatest. */
    LOW,
    HIGH,
    /** A figure that should be steady, such as the bytes of a row. */
    LEVEL,
    /** The share of a column's values that are null. */
    NULLS,
    /** A code for a text's least or greatest value. Only equality means anything. */
    LABEL
  }
}
