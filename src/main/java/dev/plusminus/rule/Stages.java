package dev.plusminus.rule;

import dev.plusminus.stats.Aggregate;
import dev.plusminus.stats.CriticalValues;
import dev.plusminus.stats.Spread;
import dev.plusminus.stats.Summary;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;

/** What a rule can do and see: draw a batch or go on one unit at a time, and look at summaries. */
public interface Stages {
  /** Grows each part to its size, in one batch. A single size serves all parts. */
  void draw(long... sizes);

  /** Grows some pools to their sizes, in one batch, and leaves the rest alone. */
  void draw(Map<Pool, Long> sizes);

  /** As {@link #draw(long...)}, for a rule that pursues one estimate. */
  Summary batch(long... sizes);

  /** A first batch, enlarged while too few of its blocks have a value to give a variance. */
  Summary pilot(long... sizes);

  /** Draws units that inform the rule, and then take no part in the estimate. */
  Summary probe(int size);

  /** Adds single units until the size is at least what {@code stoppingSize} makes of the sample. */
  void oneAtATime(ToDoubleFunction<Summary> stoppingSize);

  /**
   * Draws where the sample shows a table to vary most, if that is better than everywhere. False if
   * not.
   */
  boolean focus();

  /** The sample of each population. */
  List<? extends Part> parts();

  /** One summary for each cell: the one answer, or that of each group seen. */
  Collection<Summary> cells();

  /** The samples behind a cell that are not exact. */
  Map<Pool, Summary> pieces(Summary cell);

  /** The size of each part at which a cell would have the given standard error. */
  double[] sizesFor(Summary cell, double standardError);

  /** The correction n / (1 + n/N), for a size that is set before there is a variance. */
  double correctedBeforeSampling(double required);

  Target target();

  /** The target d for an estimate. */
  double halfWidth(Summary summary);

  /** How far a cell of one part could be off for rows that were not drawn. */
  double unseenShift(int part, Summary cell);

  /** With groups, α is split among those seen so far. */
  CriticalValues critical();

  int queriesLeft();

  /** Whether the last batch got fewer units than it asked for. */
  boolean wasCutShort();

  /** The units of a population that can hold some cell's rows. */
  interface Pool {
    /** The number of that population. */
    int part();

    /** How many are drawn. */
    long size();

    double populationSize();

    /** The size from which reading all of them takes the place of drawing. */
    double scanPoint();
  }

  /** The sample of one population. */
  interface Part extends Pool {

    Summary summary();

    boolean isExact();

    boolean drawsBlocks();

    /** No unit has more rows than this. */
    long mostRowsPerUnit();

    Spread spreadOf(Aggregate.Residual residual);
  }
}
