package dev.plusminus.engine;

import static java.util.Objects.requireNonNull;

import dev.plusminus.rule.Target;
import dev.plusminus.stats.Quantiles;
import dev.plusminus.stats.Summary;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** All the cells of a query, over the one sample of its largest table. */
final class QueryCells implements Combination {
  private final Questions questions;
  private final PopulationSample table;
  private @Nullable Standing standing;

  /** What the sample says as it stands. */
  private final class Standing {
    final List<SampledGroup> groups = new ArrayList<>();
    final Selection selection;
    final Map<QueryCell, Double> halfWidths;
    final Map<QueryCell, List<Check>> checks = new LinkedHashMap<>();
    final IdentityHashMap<Summary, Check> bySummary = new IdentityHashMap<>();
    final List<Summary> summaries = new ArrayList<>();

    Standing() {
      if (!table.isExact() || table.sampler().isExhausted()) {
        table
            .sample()
            .byGroup(questions.known())
            .forEach((key, sample) -> groups.add(new SampledGroup(key, sample, table)));
      }
      selection = new Selection(questions, groups);
      halfWidths = new LinkedHashMap<>(selection.deciding());
      for (SampledGroup group : selection.kept()) {
        for (Questions.Column column : questions.columns()) {
          QueryCell cell = group.cell(column.estimand());
          halfWidths.merge(cell, column.target().halfWidthAt(cell.estimate()), Math::min);
        }
      }
      halfWidths.forEach((cell, halfWidth) -> checks.put(cell, cell.checks(halfWidth)));
      Stream.concat(
              checks.values().stream().flatMap(List::stream),
              Stream.of(Check.uninformed(table.size()))
                  .filter(any -> groups.isEmpty() || selection.needsScan()))
          .forEach(
              check -> {
                bySummary.put(check.summary(), check);
                summaries.add(check.summary());
              });
    }
  }

  QueryCells(Questions questions, PopulationSample table) {
    this.questions = questions;
    this.table = table;
  }

  private Standing standing() {
    if (standing == null) {
      standing = new Standing();
    }
    return standing;
  }

  Selection selection() {
    return standing().selection;
  }

  /**
   * Whether only Spark's own scan has the answer: it was asked for, or all the blocks together
   * leave a doubt.
   */
  boolean needsScan() {
    return table.isExact() && (groups().isEmpty() || selection().needsScan() || intervals() > 0);
  }

  List<SampledGroup> groups() {
    return standing().groups;
  }

  List<Check> checksOf(QueryCell cell) {
    return requireNonNull(standing().checks.get(cell));
  }

  /** Infinite for a cell that nothing asks to be narrow. */
  double halfWidthOf(QueryCell cell) {
    return cell.isExact() ? 0 : standing().halfWidths.getOrDefault(cell, Double.POSITIVE_INFINITY);
  }

  /** Lets the rule ask about one more check. */
  Summary register(Check check) {
    standing().bySummary.put(check.summary(), check);
    return check.summary();
  }

  private Check checkOf(Summary cell) {
    return requireNonNull(standing().bySummary.get(cell));
  }

  @Override
  public List<PopulationSample> parts() {
    return table.parts();
  }

  @Override
  public Summary summary() {
    return table.summary();
  }

  @Override
  public Collection<Summary> cells() {
    return standing().summaries;
  }

  /** Groups that are dropped count too, since any of them might have been shown. */
  @Override
  public int intervals() {
    return (int)
        standing().groups.stream()
            .flatMap(group -> questions.estimands().stream().map(group::cell))
            .filter(cell -> !cell.isExact())
            .count();
  }

  @Override
  public double halfWidth(Summary cell, Target target) {
    return checkOf(cell).halfWidth();
  }

  @Override
  public double unseenShift(int part, Summary cell, Quantiles quantiles) {
    return checkOf(cell).unseenShift().applyAsDouble(quantiles);
  }

  @Override
  public boolean isKnownBeforehand() {
    return cells().isEmpty() && intervals() == 0;
  }

  @Override
  public void growTo(long... sizes) {
    boolean scans = table.size() > 0 && selection().needsScan();
    standing = null;
    table.growTo(scans ? Long.MAX_VALUE : sizes[0]);
  }

  /**
   * Looks where the cell that is furthest from its target varies, among the groups that run through
   * the table.
   */
  @Override
  public boolean focus() {
    Optional<Check> worst =
        standing().groups.stream()
            .filter(SampledGroup::isWidespread)
            .flatMap(group -> questions.estimands().stream().map(group::cell))
            .flatMap(cell -> standing().checks.getOrDefault(cell, List.of()).stream())
            .max(
                Comparator.comparingDouble(
                    check ->
                        check.summary().standardError()
                            / Math.max(check.halfWidth(), Double.MIN_NORMAL)));
    standing = null;
    return worst.isPresent() && table.focus(blocks -> worst.get().residual());
  }
}
