package dev.plusminus.engine;

import dev.plusminus.stats.Estimand;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The rows that HAVING, ORDER BY and LIMIT keep, going by the estimates, and how narrow each
 * interval must be for that choice to be the true one.
 */
final class Selection {
  /** An interval may reach only this far toward a threshold, since it gets a look at each stage. */
  private static final double CLEARANCE = 0.8;

  private final Questions questions;
  private final Map<Cell, Double> deciding = new LinkedHashMap<>();
  private final List<SampledGroup> kept;
  private final boolean cuts;
  private boolean needsScan;

  Selection(Questions questions, List<SampledGroup> groups) {
    this.questions = questions;
    List<SampledGroup> passed =
        groups.stream()
            .filter(group -> holds(questions.having(), group))
            .sorted((a, b) -> compare(a, b, questions.order().size()))
            .toList();
    cuts = passed.size() > questions.limit();
    kept = cuts ? passed.subList(0, questions.limit()) : passed;
    if (cuts) {
      separate(passed);
    }
    needsScan |= passed.size() >= questions.limit() && wouldRankRareGroups();
  }

  /** Whether the total of no rows would be among those kept, as when they are below zero. */
  private boolean wouldRankRareGroups() {
    return questions.mayMissGroups()
        && !kept.isEmpty()
        && questions
            .aggregateTerms()
            .limit(1)
            .anyMatch(
                term ->
                    term.estimand().ofNoRows()
                        >= kept.get(kept.size() - 1).cell(term.estimand()).estimate());
  }

  List<SampledGroup> kept() {
    return kept;
  }

  /** The half-width at which each cell decides what depends on it. */
  Map<Cell, Double> deciding() {
    return deciding;
  }

  /** Whether no interval can decide it, as for a tie. */
  boolean needsScan() {
    return needsScan;
  }

  /** Whether a group too rare to be seen could well belong among the rows. */
  boolean isOpenToRareGroups() {
    return questions.mayMissGroups()
        && (questions
                .having()
                .comparisons()
                .anyMatch(Questions.Condition.Comparison::mayPassRareGroups)
            || (cuts
                && questions.order().stream()
                    .limit(1)
                    .anyMatch(
                        term ->
                            !(term instanceof Questions.Order.ByAggregate by
                                && Questions.isTotal(by.estimand())))));
  }

  /**
   * Whether the rows are sorted by estimates that could be in another order, given each cell's
   * half-width.
   */
  boolean isOrderInDoubt(ToDoubleFunction<Cell> halfWidth) {
    int term = firstAggregateTerm();
    Estimand by = cuts ? null : firstAggregate();
    return by != null
        && IntStream.range(1, kept.size())
            .filter(i -> compare(kept.get(i - 1), kept.get(i), term) == 0)
            .anyMatch(
                i -> {
                  Cell first = kept.get(i - 1).cell(by);
                  Cell second = kept.get(i).cell(by);
                  return Math.abs(first.estimate() - second.estimate())
                      < halfWidth.applyAsDouble(first) + halfWidth.applyAsDouble(second);
                });
  }

  private int firstAggregateTerm() {
    return (int)
        questions.order().stream().takeWhile(Questions.Order.ByKey.class::isInstance).count();
  }

  private @Nullable Estimand firstAggregate() {
    return questions
        .aggregateTerms()
        .map(Questions.Order.ByAggregate::estimand)
        .findFirst()
        .orElse(null);
  }

  private boolean holds(Questions.Condition condition, SampledGroup group) {
    if (condition instanceof Questions.Condition.Joined joined) {
      // The first part that settles the whole is the last that needs deciding.
      for (Questions.Condition part : joined.parts()) {
        if (holds(part, group) != joined.all()) {
          return !joined.all();
        }
      }
      return joined.all();
    }
    if (condition instanceof Questions.Condition.Comparison test) {
      Cell cell = group.cell(test.estimand());
      keepFrom(cell, test.threshold());
      return !Double.isNaN(cell.estimate())
          && test.sides().contains((int) Math.signum(cell.estimate() - test.threshold()));
    }
    return ((Questions.Condition.Flag) condition).test().test(group.key);
  }

  private void keepFrom(Cell cell, double threshold) {
    double distance = Math.abs(cell.estimate() - threshold);
    needsScan |= cell.isExact() && !(distance > 1e-9 * Math.abs(threshold));
    deciding.merge(cell, Double.isNaN(distance) ? 0 : CLEARANCE * distance, Math::min);
  }

  /** Each kept row must be clear of the next, and the last of all that are dropped. */
  private void separate(List<SampledGroup> sorted) {
    needsScan |= questions.order().isEmpty();
    int term = firstAggregateTerm();
    Estimand by = firstAggregate();
    for (int later = 1; later < sorted.size() && by != null && !kept.isEmpty(); later++) {
      int earlier = Math.min(later, kept.size()) - 1;
      if (compare(sorted.get(earlier), sorted.get(later), term) == 0) {
        Cell first = sorted.get(earlier).cell(by);
        double between = (first.estimate() + sorted.get(earlier + 1).cell(by).estimate()) / 2;
        keepFrom(first, between);
        keepFrom(sorted.get(later).cell(by), between);
      }
    }
  }

  private int compare(SampledGroup first, SampledGroup second, int terms) {
    for (Questions.Order term : questions.order().subList(0, terms)) {
      int order =
          term instanceof Questions.Order.ByKey by
              ? by.keys().compare(first.key, second.key)
              : compare(first, second, (Questions.Order.ByAggregate) term);
      if (order != 0) {
        return order;
      }
    }
    return 0;
  }

  private static int compare(
      SampledGroup first, SampledGroup second, Questions.Order.ByAggregate term) {
    double a = first.cell(term.estimand()).estimate();
    double b = second.cell(term.estimand()).estimate();
    return Double.isNaN(a) || Double.isNaN(b)
        ? Boolean.compare(Double.isNaN(a), Double.isNaN(b)) * (term.nullsFirst() ? -1 : 1)
        : Double.compare(a, b) * (term.ascending() ? 1 : -1);
  }
}
