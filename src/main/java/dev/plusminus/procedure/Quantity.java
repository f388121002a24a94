package dev.plusminus.procedure;

import dev.plusminus.stats.Statistic;

/** What a request estimates. */
public enum Quantity {
  MEAN("mean", Statistic.MEAN),
  SUM("sum", Statistic.SUM),
  COUNT("count", Statistic.COUNT),
  DIFFERENCE("difference", Statistic.MEAN),
  COMMON_MEAN("common-mean", Statistic.MEAN);

  private final String command;
  private final Statistic statistic;

  Quantity(String command, Statistic statistic) {
    this.command = command;
    this.statistic = statistic;
  }

  /** What is estimated of each population. */
  public Statistic statistic() {
    return statistic;
  }

  public boolean hasTwoPopulations() {
    return this == DIFFERENCE || this == COMMON_MEAN;
  }

  @Override
  public String toString() {
    return command;
  }
}
