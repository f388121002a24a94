package dev.plusminus.engine;

import static java.util.Objects.requireNonNull;

import dev.plusminus.rule.Stages;
import dev.plusminus.stats.CriticalValues;
import dev.plusminus.stats.Estimand;
import dev.plusminus.stats.GroupKey;
import dev.plusminus.stats.Summary;
import dev.plusminus.stats.UnitResiduals;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** All the cells of a request as its sample stands, and the checks that they must pass. */
final class Cells {
  final List<SampledGroup> groups = new ArrayList<>();
  final Selection selection;
  final Optional<Scopes> scopes;
  private final Questions questions;
  private final Map<Cell, Double> halfWidths;
  private final Map<Cell, List<Check>> checksOfCells = new LinkedHashMap<>();
  private final List<Check> checks = new ArrayList<>();

  /** A rule names a check by its summary. */
  private final IdentityHashMap<Summary, Check> bySummary = new IdentityHashMap<>();

  Cells(Questions questions, Populations populations) {
    this.questions = questions;
    PopulationSample table = populations.parts().get(0);
    scopes = populations.parts().size() == 1 ? table.scopes() : Optional.empty();
    for (GroupKey key : keys(questions, populations)) {
      groups.add(
          new SampledGroup(
              key, questions.known().getOrDefault(key, Map.of()), populations, scopes));
    }
    selection =
        new Selection(
            questions,
            groups,
            total ->
                new SmallGroups(
                    total,
                    groups,
                    scopes.map(Scopes::ofUnseenGroups),
                    table.sample().of(GroupKey.ALL, Map.of()).cut()));
    halfWidths = new LinkedHashMap<>(selection.deciding());
    for (SampledGroup group : selection.kept()) {
      for (Questions.Column column : questions.columns()) {
        Cell cell = group.cell(column.estimand());
        halfWidths.merge(cell, column.target().halfWidthAt(cell.estimate()), Math::min);
      }
    }
    halfWidths.forEach((cell, halfWidth) -> checksOfCells.put(cell, cell.checks(halfWidth)));
    checksOfCells.values().forEach(checks::addAll);
    checks.addAll(selection.bounds());
    if (groups.isEmpty() || selection.needsScan()) {
      checks.add(Check.uninformed(scopes.<Stages.Pool>map(Scopes::all).orElse(table)));
    }
    if (!selection.boundsUnseenGroups()) {
      scopes.ifPresent(own -> own.emptyHomes().forEach(home -> checks.add(Check.uninformed(home))));
    }
    checks.forEach(this::register);
  }

  /** Those seen, and those that metadata shows until the whole table has been read. */
  private static Set<GroupKey> keys(Questions questions, Populations populations) {
    if (!questions.grouped()) {
      return Set.of(GroupKey.ALL);
    }
    Set<GroupKey> keys = new TreeSet<>(populations.parts().get(0).sample().groups());
    keys.remove(GroupKey.ALL);
    keys.addAll(populations.isExact() ? Set.of() : questions.known().keySet());

    if (questions.columns().stream()
        .anyMatch(column -> column.estimand() instanceof Estimand.OfMoments)) {
      GroupKey.checkCount(keys.size());
    }
    return keys;
  }

  List<Check> checks() {
    return checks;
  }

  List<Check> checksOf(Cell cell) {
    return requireNonNull(checksOfCells.get(cell));
  }

  /** Infinite for a cell that nothing asks to be narrow. */
  double halfWidthOf(Cell cell) {
    return cell.isExact() ? 0 : halfWidths.getOrDefault(cell, Double.POSITIVE_INFINITY);
  }

  /** Lets the rule ask about one more check. */
  Summary register(Check check) {
    bySummary.put(check.summary(), check);
    return check.summary();
  }

  /** Null for the summary of one population of two, or of a rule's own making. */
  @Nullable Check checkOf(Summary summary) {
    return bySummary.get(summary);
  }

  /**
   * How many intervals share α. A group that a close call drops counts in full, since it might have
   * been shown. All that bounds drop count as one.
   */
  int intervals() {
    List<Estimand> estimands = questions.estimands();
    return (selection.bounds().isEmpty() ? 0 : 1)
        + (int)
            groups.stream()
                .filter(group -> group.hasAnyOf(halfWidths.keySet()))
                .flatMap(group -> estimands.stream().map(group::cell))
                .filter(cell -> !cell.isExact())
                .count();
  }

  /** Whether every cell, and the choice of rows, is beyond doubt. */
  boolean areExact() {
    return !groups.isEmpty() && !selection.needsScan() && intervals() == 0;
  }

  /**
   * The residuals of the cell that is furthest from its target, among the unmet ones that show
   * where to look closer.
   */
  Optional<UnitResiduals> guide(Predicate<Summary> isMet) {
    return checks.stream()
        .filter(check -> check.guide().isPresent() && !isMet.test(check.summary()))
        .max(Comparator.comparingDouble(Check::shareOfTarget))
        .flatMap(Check::guide);
  }

  /** The checks of one of a group's cells; none if nothing asks about it. */
  List<Check> checksOf(SampledGroup group, Estimand estimand) {
    return group.hasAnyOf(halfWidths.keySet())
        ? checksOfCells.getOrDefault(group.cell(estimand), List.of())
        : List.of();
  }

  /**
   * Whether rows that a filter hides from statistics could move some cell by more than its target.
   */
  boolean hasHiddenDanger(CriticalValues critical) {
    return selection.kept().stream()
        .anyMatch(
            group ->
                group.scope != null
                    && questions.columns().stream()
                        .map(column -> group.cell(column.estimand()))
                        .anyMatch(
                            cell ->
                                !cell.isExact()
                                    && group.scope.missedBlocks(critical) * cell.ofHiddenRow()
                                        > halfWidthOf(cell)));
  }
}
