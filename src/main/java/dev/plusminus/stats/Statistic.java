package dev.plusminus.stats;

/** The figure of a table that is estimated from its units. */
public enum Statistic {
  MEAN,
  SUM,
  COUNT
}
