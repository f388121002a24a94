package dev.plusminus.simulation;

import java.util.Locale;
import java.util.SplittableRandom;

/** The error distributions of Chang and Steland's study. Each has mean 0. */
public enum Distribution {
  /** Standard normal. */
  NORMAL,
  /** Student's t with 5 degrees of freedom. Its variance is 5/3. */
  T5,
  /** Uniform from −2.5 to 2.5. Its variance is 25/12. */
  UNIFORM;

  double next(SplittableRandom random) {
    return switch (this) {
      case NORMAL -> random.nextGaussian();
      case T5 -> {
        double odd = random.nextGaussian();
        double chiSquare = odd * odd + 2 * (random.nextExponential() + random.nextExponential());
        yield random.nextGaussian() / Math.sqrt(chiSquare / 5);
      }
      case UNIFORM -> 5 * random.nextDouble() - 2.5;
    };
  }

  /** The spelling in options and results. */
  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
