package dev.plusminus.rule;

import dev.plusminus.stats.Interval;
import org.jspecify.annotations.Nullable;

/** An absolute half-width d and a relative error ε; 0 where not given. Meeting either is enough. */
public record Target(double within, double relative) {
  public static final Target NONE = new Target(0, 0);

  /** An error within ε·|R| / (1 + ε) of the estimate R is within ε of the true value. */
  public double halfWidthAt(double estimate) {
    double size = Double.isNaN(estimate) ? 0 : Math.abs(estimate);
    return Math.max(within, relative * size / (1 + relative));
  }

  /**
   * Chen's stopping rule: whether every value in the interval has the estimate within its target.
   */
  boolean isProvenBy(double estimate, Interval interval) {
    double signed = Math.signum(estimate) * relative;
    return interval.upper() - Math.max(within, signed * interval.upper()) < estimate
        && estimate < interval.lower() + Math.max(within, signed * interval.lower());
  }

  public boolean isGiven() {
    return within > 0 || relative > 0;
  }

  public @Nullable Double withinIfGiven() {
    return within > 0 ? within : null;
  }

  public @Nullable Double relativeIfGiven() {
    return relative > 0 ? relative : null;
  }
}
