package dev.plusminus.rule;

import dev.plusminus.stats.Aggregate;
import java.util.Locale;

/** What a request estimates. */
public enum Quantity {
  MEAN,
  SUM,
  COUNT,
  DIFFERENCE,
  COMMON_MEAN,
  /** The cells of a query. */
  QUERY;

  /** What is estimated of each population, unless this is a query. */
  public Aggregate aggregate() {
    return this == SUM ? Aggregate.SUM : this == COUNT ? Aggregate.COUNT : Aggregate.MEAN;
  }

  public boolean hasTwoPopulations() {
    return this == DIFFERENCE || this == COMMON_MEAN;
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
