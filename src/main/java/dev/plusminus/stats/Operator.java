package dev.plusminus.stats;

import java.util.List;
import java.util.OptionalInt;

/**
 * A smooth function of two numbers, with its slopes. One that takes a single operand ignores the
 * second.
 */
public enum Operator {
  ADD,
  SUBTRACT,
  MULTIPLY,
  DIVIDE,
  POWER,
  LOG,
  ABS;

  /**
   * The operand at a pole must be known to this share of itself, for the function to be nearly
   * linear.
   */
  public static final double CLEAR_OF_ZERO = 0.25;

  public double apply(double a, double b) {
    return switch (this) {
      case ADD -> a + b;
      case SUBTRACT -> a - b;
      case MULTIPLY -> a * b;
      case DIVIDE -> a / b;
      case POWER -> Math.pow(a, b);
      case LOG -> Math.log(a);
      case ABS -> Math.abs(a);
    };
  }

  /** In each operand. */
  public List<Double> slopes(double a, double b) {
    return switch (this) {
      case ADD -> List.of(1.0, 1.0);
      case SUBTRACT -> List.of(1.0, -1.0);
      case MULTIPLY -> List.of(b, a);
      case DIVIDE -> List.of(1 / b, -(a / b) / b);
      case POWER -> List.of(b * Math.pow(a, b - 1), Math.pow(a, b) * Math.log(a));
      case LOG -> List.of(1 / a, 0.0);
      case ABS -> List.of(Math.signum(a), 0.0);
    };
  }

  /** The place of the operand near whose zero it is far from linear. */
  public OptionalInt pole() {
    return switch (this) {
      case ADD, SUBTRACT, MULTIPLY -> OptionalInt.empty();
      case DIVIDE -> OptionalInt.of(1);
      case POWER, LOG, ABS -> OptionalInt.of(0);
    };
  }
}
