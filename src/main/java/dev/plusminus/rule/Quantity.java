package dev.plusminus.rule;

import dev.plusminus.stats.Aggregate;
import dev.plusminus.stats.Count;
import dev.plusminus.stats.Mean;
import dev.plusminus.stats.Sum;
import java.util.Locale;

/** What a request estimates. */
public enum Quantity {
  MEAN,
  SUM,
  COUNT,
  DIFFERENCE,
  COMMON_MEAN;

  /** What is estimated of each population. */
  public Aggregate aggregate() {
    return this == SUM ? new Sum() : this == COUNT ? new Count() : new Mean();
  }

  public boolean hasTwoPopulations() {
    return this == DIFFERENCE || this == COMMON_MEAN;
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
