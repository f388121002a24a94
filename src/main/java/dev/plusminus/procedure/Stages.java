package dev.plusminus.procedure;

import dev.plusminus.result.Stage;
import dev.plusminus.stats.Quantiles;
import dev.plusminus.stats.Summary;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.ToDoubleFunction;

/** What a rule can do: draw a batch, or go on one unit at a time. Keeps the record of both. */
final class Stages {
  /** A tail is fetched in chunks, so that its steps do not cost a query each. */
  private static final int LEAST_ROWS_FETCHED = 1024;

  private static final int LEAST_BLOCKS_FETCHED = 32;
  private static final int MOST_FETCHED = 1 << 19;

  private final Recipe recipe;
  private final Rule rule;
  private final Estimand estimand;
  private final Budget budget;
  private final Consumer<Stage> listener;
  private final List<Stage> finished = new ArrayList<>();
  private Quantiles quantiles;
  private long operations;
  private long recordedSize;
  private double recordedAt;
  private long lastAsked;

  Stages(Recipe recipe, Rule rule, Estimand estimand, Budget budget, Consumer<Stage> listener) {
    this.recipe = recipe;
    this.rule = rule;
    this.estimand = estimand;
    this.budget = budget;
    this.listener = listener;
    this.quantiles = recipe.quantiles();
    this.recordedAt = budget.seconds();
  }

  /** Grows the sample in one batch. A size that is already reached draws nothing. */
  Summary batch(long... sizes) {
    try {
      grow(sizes);
    } finally {
      operations += record() ? 1 : 0;
    }
    return estimand.summary();
  }

  /** A first batch, enlarged while too few of its blocks have a value to give a variance. */
  Summary pilot(long... sizes) {
    Summary summary = batch(sizes);
    while (estimand.parts().stream()
        .anyMatch(part -> !part.isExact() && part.summary().shape().informative() < 2)) {
      summary = batch(estimand.parts().stream().mapToLong(part -> 4 * part.size()).toArray());
    }
    return summary;
  }

  /** Draws units that inform the rule, and then take no part in the estimate. */
  Summary probe(int size) {
    try {
      grow(size);
      Summary summary = estimand.summary();
      estimand.parts().forEach(OneSample::setAside);
      operations++;
      return summary;
    } finally {
      // A run that ends here has these units as its one stage.
      operations += record() ? 1 : 0;
    }
  }

  /** Adds single units until the size is at least what {@code stoppingSize} makes of the sample. */
  void oneAtATime(ToDoubleFunction<Summary> stoppingSize) {
    boolean blocks = estimand.parts().get(0).sampler().drawsBlocks();
    double chunk = blocks ? LEAST_BLOCKS_FETCHED : LEAST_ROWS_FETCHED;
    try {
      for (Summary summary = estimand.summary(); ; summary = estimand.summary()) {
        double goal = stoppingSize.applyAsDouble(summary);
        if (summary.size() >= goal) {
          return;
        }
        long before = estimand.size();
        long next = summary.size() + 1;
        boolean fetched = false;
        for (OneSample part : estimand.parts()) {
          Sampler sampler = part.sampler();
          if (sampler.hasPrefetched() || sampler.isExhausted()) {
            continue;
          }
          // Past the first chunk the goal is no accident of the pilot, so a due scan is not put
          // off.
          if (recipe.isFinite()
              && goal >= sampler.scanPoint()
              && summary.size() >= LEAST_BLOCKS_FETCHED
              && sampler.scanFits()) {
            next = Long.MAX_VALUE;
          } else {
            sampler.prefetch((int) Math.min(MOST_FETCHED, chunk + 1.25 * (goal - summary.size())));
            fetched = true;
          }
        }
        chunk *= fetched ? 2 : 1;
        try {
          grow(next);
        } finally {
          operations += estimand.size() == before ? 0 : 1;
        }
      }
    } finally {
      record();
    }
  }

  private void grow(long... sizes) {
    lastAsked = Math.max(sizes[0], sizes[sizes.length - 1]);
    estimand.growTo(sizes);
    if (estimand.isExact()) {
      throw Stop.exact();
    }
    for (OneSample part : estimand.parts()) {
      part.stopIfShort();
    }
  }

  /** Notes a stage if the sample has changed since the last one. */
  private boolean record() {
    if (estimand.size() == recordedSize) {
      return false;
    }
    recordedSize = estimand.size();
    Collection<Summary> answers = estimand.answers().values();
    if (recipe.grouped()) {
      quantiles = new Quantiles(recipe.quantiles().alpha() / answers.size());
    }
    Summary shown = Collections.max(answers, Comparator.comparingDouble(this::shareOfTarget));
    boolean known = !Double.isNaN(shown.estimate());
    double halfWidth =
        known && !estimand.isExact()
            ? Outcome.reach(shown.estimate(), rule.interval(this, shown))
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

  /** The correction n / (1 + n/N), for a size that is set before there is a variance. */
  double correctedBeforeSampling(double required) {
    double units = 0;
    for (OneSample part : estimand.parts()) {
      units = Math.max(units, part.sample().populationSize());
    }
    return recipe.isFinite() && Double.isFinite(units) ? 1 / (1 / required + 1 / units) : required;
  }

  /** The target d for an estimate. */
  double halfWidth(Summary summary) {
    return recipe.target().halfWidthAt(summary.estimate());
  }

  /** How far an answer from one population could be off for extreme rows that were not drawn. */
  double unseenShift(int population, Summary piece) {
    double units = estimand.parts().get(population).sample().populationSize();
    return recipe
        .foresight()
        .unseenShift(population, units, piece, recipe.quantity().statistic(), quantiles);
  }

  Target target() {
    return recipe.target();
  }

  /** With groups, α is split among those seen so far. */
  Quantiles quantiles() {
    return quantiles;
  }

  Estimand estimand() {
    return estimand;
  }

  int queriesLeft() {
    return budget.queriesLeft();
  }

  boolean wasCutShort() {
    return estimand.parts().stream().anyMatch(OneSample::fellShort);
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
