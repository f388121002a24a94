package dev.plusminus.engine;

import dev.plusminus.result.Stage;
import dev.plusminus.rule.Goal;
import dev.plusminus.rule.Rule;
import dev.plusminus.rule.Stages;
import dev.plusminus.rule.Stop;
import dev.plusminus.rule.Target;
import dev.plusminus.stats.Quantiles;
import dev.plusminus.stats.Summary;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.ToDoubleFunction;

/** One run in progress: draws what its rule asks for, and keeps the record. */
final class Run implements Stages {
  /** A tail is fetched in chunks, so that its steps do not cost a query each. */
  private static final int LEAST_ROWS_FETCHED = 1024;

  private static final int LEAST_BLOCKS_FETCHED = 32;
  private static final int MOST_FETCHED = 1 << 19;

  private final Goal goal;
  private final Rule rule;
  private final Combination combination;
  private final Budget budget;
  private final Consumer<Stage> listener;
  private final List<Stage> finished = new ArrayList<>();
  private Quantiles quantiles;
  private long operations;
  private long recordedSize;
  private double recordedAt;
  private long lastAsked;

  Run(Goal goal, Rule rule, Combination combination, Budget budget, Consumer<Stage> listener) {
    this.goal = goal;
    this.rule = rule;
    this.combination = combination;
    this.budget = budget;
    this.listener = listener;
    this.quantiles = goal.quantiles();
    this.recordedAt = budget.seconds();
  }

  @Override
  public Summary batch(long... sizes) {
    try {
      grow(sizes);
    } finally {
      operations += record() ? 1 : 0;
    }
    return combination.summary();
  }

  @Override
  public Summary pilot(long... sizes) {
    Summary summary = batch(sizes);
    while (combination.parts().stream()
        .anyMatch(part -> !part.isExact() && part.summary().shape().informative() < 2)) {
      summary = batch(combination.parts().stream().mapToLong(part -> 4 * part.size()).toArray());
    }
    return summary;
  }

  @Override
  public Summary probe(int size) {
    try {
      grow(size);
      Summary summary = combination.summary();
      combination.parts().forEach(PopulationSample::setAside);
      operations++;
      return summary;
    } finally {
      // A run that ends here has these units as its one stage.
      operations += record() ? 1 : 0;
    }
  }

  @Override
  public void oneAtATime(ToDoubleFunction<Summary> stoppingSize) {
    boolean blocks = combination.parts().get(0).sampler().drawsBlocks();
    double chunk = blocks ? LEAST_BLOCKS_FETCHED : LEAST_ROWS_FETCHED;
    try {
      for (Summary summary = combination.summary(); ; summary = combination.summary()) {
        double wanted = stoppingSize.applyAsDouble(summary);
        if (summary.size() >= wanted) {
          return;
        }
        long before = combination.size();
        long next = summary.size() + 1;
        boolean fetched = false;
        for (PopulationSample part : combination.parts()) {
          Sampler sampler = part.sampler();
          if (sampler.hasPrefetched() || sampler.isExhausted()) {
            continue;
          }
          // Past the first chunk the size wanted is no accident of the pilot, so a due scan is not
          // put
          // off.
          if (goal.isOfTable()
              && wanted >= sampler.scanPoint()
              && summary.size() >= LEAST_BLOCKS_FETCHED
              && sampler.scanFits()) {
            next = Long.MAX_VALUE;
          } else {
            sampler.prefetch(
                (int) Math.min(MOST_FETCHED, chunk + 1.25 * (wanted - summary.size())));
            fetched = true;
          }
        }
        chunk *= fetched ? 2 : 1;
        try {
          grow(next);
        } finally {
          operations += combination.size() == before ? 0 : 1;
        }
      }
    } finally {
      record();
    }
  }

  @Override
  public boolean focus() {
    try {
      // A look at the table is of no use unless a query is left to act on it.
      return queriesLeft() > parts().size() && combination.focus();
    } finally {
      operations += record() ? 1 : 0;
    }
  }

  private void grow(long... sizes) {
    lastAsked = Math.max(sizes[0], sizes[sizes.length - 1]);
    combination.growTo(sizes);
    if (combination.isExact()) {
      throw Stop.exact();
    }
    for (PopulationSample part : combination.parts()) {
      part.stopIfShort();
    }
  }

  /** Notes a stage if the sample has changed since the last one. */
  private boolean record() {
    if (combination.size() == recordedSize) {
      return false;
    }
    recordedSize = combination.size();
    Collection<Summary> answers = combination.cells();
    quantiles =
        combination.intervals() > 1
            ? new Quantiles(goal.quantiles().alpha() / combination.intervals())
            : goal.quantiles();
    Summary shown =
        answers.stream()
            .max(Comparator.comparingDouble(this::shareOfTarget))
            .orElseGet(() -> Summary.empty(recordedSize, Double.NaN));
    boolean known = !Double.isNaN(shown.estimate());
    double halfWidth =
        known && !combination.isExact()
            ? Rule.reach(shown.estimate(), rule.interval(this, shown))
            : 0;
    double now = budget.seconds();
    Stage stage =
        new Stage(
            recordedSize,
            known ? shown.estimate() : null,
            known ? shown.standardDeviation() : null,
            known ? halfWidth : null,
            now - recordedAt);
    recordedAt = now;
    finished.add(stage);
    listener.accept(stage);
    return true;
  }

  private double shareOfTarget(Summary summary) {
    return Double.isNaN(summary.estimate())
        ? -1
        : summary.standardError() / Math.max(halfWidth(summary), Double.MIN_NORMAL);
  }

  @Override
  public double correctedBeforeSampling(double required) {
    double units = 0;
    for (PopulationSample part : combination.parts()) {
      units = Math.max(units, part.sample().populationSize());
    }
    return goal.isOfTable() && Double.isFinite(units) ? 1 / (1 / required + 1 / units) : required;
  }

  @Override
  public List<PopulationSample> parts() {
    return combination.parts();
  }

  @Override
  public Collection<Summary> cells() {
    return combination.cells();
  }

  @Override
  public double halfWidth(Summary cell) {
    return combination.halfWidth(cell, goal.target());
  }

  @Override
  public double unseenShift(int part, Summary cell) {
    return combination.unseenShift(part, cell, quantiles);
  }

  @Override
  public double[] sizesFor(Summary cell, double standardError) {
    return combination.sizesFor(cell, standardError);
  }

  @Override
  public Target target() {
    return goal.target();
  }

  @Override
  public Quantiles quantiles() {
    return quantiles;
  }

  Combination combination() {
    return combination;
  }

  @Override
  public int queriesLeft() {
    return budget.queriesLeft();
  }

  @Override
  public boolean wasCutShort() {
    return combination.parts().stream().anyMatch(PopulationSample::fellShort);
  }

  long lastAsked() {
    return lastAsked;
  }

  long operations() {
    return operations;
  }

  List<Stage> finished() {
    return finished;
  }
}
