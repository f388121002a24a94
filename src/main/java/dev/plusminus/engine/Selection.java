package dev.plusminus.engine;

import dev.plusminus.rule.Goal;
import dev.plusminus.stats.Aggregate;
import dev.plusminus.stats.Estimand;
import dev.plusminus.stats.Formula;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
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

  /**
   * Up to this many times the sample is spent on showing that no unseen group passes HAVING. Past
   * that, the result warns.
   */
  private static final double WORTH_GROWING = 4;

  private final Questions questions;
  private final Function<Formula, SmallGroups> bounding;
  private final Map<Formula, SmallGroups> small = new HashMap<>();
  private final List<Check> bounds = new ArrayList<>();

  /** What a group must pass of each total to be kept. */
  private final Map<Formula, Double> thresholds = new HashMap<>();

  private boolean leavesUnseenOpen;
  private final Map<Cell, Double> deciding = new LinkedHashMap<>();
  private final List<SampledGroup> kept;
  private final boolean cuts;
  private boolean needsScan;

  Selection(
      Questions questions, List<SampledGroup> groups, Function<Formula, SmallGroups> bounding) {
    this.questions = questions;
    this.bounding = bounding;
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
    if (!groups.isEmpty()) {
      boundUnseen(passed, groups.get(0).goal());
    }
  }

  private SmallGroups small(Formula total) {
    return small.computeIfAbsent(total, bounding);
  }

  private void boundUnseen(List<SampledGroup> passed, Goal goal) {
    // A count above 0 is true of any group, as if there were no HAVING.
    questions
        .having()
        .comparisons()
        .filter(
            test ->
                test.threshold() > 1
                    || test.mayPassRareGroups()
                    || !(test.estimand() instanceof Formula.Plain plain
                        && plain.aggregate() == Aggregate.COUNT))
        .forEach(
            test ->
                test.leastOf()
                    .ifPresent(
                        total ->
                            boundUnseen(
                                total,
                                test.threshold(),
                                check -> SmallGroups.growth(check, goal) <= WORTH_GROWING)));
    questions
        .topOf()
        .filter(any -> questions.limit() > 0)
        .ifPresent(
            total -> {
              if (passed.size() < questions.limit()) {
                boolean hasLeast = thresholds.containsKey(total);
                needsScan |= !hasLeast && small(total).droppedCouldReach(0);
                leavesUnseenOpen |= !hasLeast && small(total).boundOfUnseen(0).isPresent();
              } else {
                double last = kept.get(kept.size() - 1).cell(total).estimate();
                boundUnseen(
                    total,
                    cuts ? between(passed, kept.size() - 1, total) : last / 2,
                    check -> true);
              }
            });
  }

  private void boundUnseen(Formula total, double threshold, Predicate<Check> isWorthIt) {
    thresholds.put(total, threshold);
    needsScan |=
        small(total).droppedCouldReach(threshold)
            || kept.stream().anyMatch(group -> small(total).dropped(group) > 0);
    Optional<Check> bound =
        small(total).boundOfUnseen(threshold).filter(any -> questions.mayMissGroups());
    bound.filter(isWorthIt).ifPresent(bounds::add);
    leavesUnseenOpen |= bound.filter(isWorthIt.negate()).isPresent();
  }

  /** What shows that the small groups, seen or not, are rightly left out. */
  List<Check> bounds() {
    return bounds;
  }

  /** Whether a group could be missing only if it is too small to be kept. */
  boolean boundsUnseenGroups() {
    return !thresholds.isEmpty() && !leavesUnseenOpen;
  }

  /** Halfway from one row to the next. */
  private static double between(List<SampledGroup> sorted, int earlier, Estimand by) {
    double next = sorted.get(earlier + 1).cell(by).estimate();
    return (sorted.get(earlier).cell(by).estimate()
            + (Double.isNaN(next) && Questions.isTotal(by) ? 0 : next))
        / 2;
  }

  /** For a group that is left out for having too little of a total. */
  private void keepUnder(SampledGroup group, Formula total, double threshold) {
    Optional<Check> bound = small(total).bound(group, threshold);
    double dropped = small(total).dropped(group);
    needsScan |= dropped > 0 && small(total).room(group, threshold) <= 0;
    bound.ifPresentOrElse(bounds::add, () -> keepFrom(group.cell(total), threshold - dropped));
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

  /**
   * Whether a group too rare to be seen could well belong among the rows, where a run of some share
   * of the table went unseen.
   */
  boolean isOpenToRareGroups(double unseenRun) {
    return questions.mayMissGroups()
        && (leavesUnseenOpen
            || thresholds.entrySet().stream()
                .anyMatch(least -> small(least.getKey()).runCouldReach(unseenRun, least.getValue()))
            || questions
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
      if (test.leastOf().isPresent() && !(cell.estimate() >= test.threshold())) {
        keepUnder(group, test.leastOf().get(), test.threshold());
      } else {
        keepFrom(cell, test.threshold());
      }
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
        double between = between(sorted, earlier, by);
        keepFrom(first, between);
        if (later >= kept.size() && questions.topOf().isPresent()) {
          keepUnder(sorted.get(later), questions.topOf().get(), between);
        } else {
          keepFrom(sorted.get(later).cell(by), between);
        }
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
