package dev.plusminus.engine;

import dev.plusminus.result.Status;
import dev.plusminus.result.Warning;
import dev.plusminus.rule.Target;
import dev.plusminus.stats.GroupKey;
import dev.plusminus.stats.GroupSample;
import dev.plusminus.stats.Interval;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** One finished run of a query. */
public final class QueryOutcome {
  /** A variance that is this far within the target does no harm, however few blocks carry it. */
  private static final double HARMLESS = 0.05;

  private final Questions questions;
  private final QueryCells cells;
  private final Outcome run;

  /**
   * One group.
   *
   * @param calls the estimate of each of the questions' calls
   * @param answers one for each of their columns; none unless the group is kept
   */
  public record Row(
      GroupKey key,
      GroupSample sample,
      List<Double> calls,
      boolean isKept,
      List<Outcome.Answer> answers) {}

  QueryOutcome(Questions questions, QueryCells cells, Outcome run) {
    this.questions = questions;
    this.cells = cells;
    this.run = run;
  }

  /** Its status, its stages and what it drew. */
  public Outcome run() {
    return run;
  }

  /** Whether the rows are those of a full scan, which the engine does not see. */
  public boolean isOfScan() {
    return cells.needsScan();
  }

  /**
   * The groups that are kept, and then the others that are known exactly, on which Spark has the
   * last word.
   */
  public List<Row> rows() {
    Set<SampledGroup> kept = new LinkedHashSet<>(cells.selection().kept());
    Stream<SampledGroup> exact =
        cells.groups().stream()
            .filter(
                group ->
                    !kept.contains(group)
                        && questions.calls().stream().allMatch(call -> group.cell(call).isExact()));
    return Stream.concat(kept.stream(), exact)
        .map(
            group ->
                new Row(
                    group.key,
                    group.sample,
                    questions.calls().stream().map(call -> group.cell(call).estimate()).toList(),
                    kept.contains(group),
                    kept.contains(group)
                        ? questions.columns().stream()
                            .map(column -> answer(group.cell(column.estimand())))
                            .toList()
                        : List.of()))
        .toList();
  }

  private boolean isMet(QueryCell cell) {
    return cells.checksOf(cell).stream().allMatch(check -> run.isMet(check.summary()));
  }

  private Outcome.Answer answer(QueryCell cell) {
    double estimate = cell.estimate();
    if (cell.isExact()) {
      return new Outcome.Answer(Status.EXACT, estimate, new Interval(estimate, estimate));
    }
    if (!Double.isFinite(estimate)) {
      return new Outcome.Answer(run.status(), null, null);
    }
    if (isMet(cell)) {
      double halfWidth = cells.halfWidthOf(cell);
      return new Outcome.Answer(
          Status.MET, estimate, new Interval(estimate - halfWidth, estimate + halfWidth));
    }
    return new Outcome.Answer(
        run.status(),
        estimate,
        cell.interval(check -> run.supportedInterval(cells.register(check))));
  }

  public List<Warning> warnings() {
    List<Warning> warnings = new ArrayList<>();
    Selection selection = cells.selection();
    if (run.status() == Status.BUDGET_EXHAUSTED) {
      warnings.add(
          new Warning(
              "budget-exhausted",
              run.spentBudget()
                  + " was reached before the target. Raise it, or ask for less precision."));
      if (selection.needsScan() || !selection.deciding().keySet().stream().allMatch(this::isMet)) {
        warnings.add(
            new Warning(
                "undecided",
                "HAVING and LIMIT went by the estimates, so the true answer may have other rows."));
      }
      if (rows().stream()
          .flatMap(row -> row.answers().stream())
          .anyMatch(answer -> answer.interval() == null)) {
        warnings.add(
            new Warning(
                "no-interval",
                "Some cells have no interval: for them the sample is too small for its skewness,"
                    + " has too few values or shows no variation."));
      }
    }
    if (run.status() != Status.EXACT && run.sampleSize() > 0 && selection.isOpenToRareGroups()) {
      warnings.add(
          new Warning(
              "rare-groups",
              "HAVING and LIMIT chose among the groups that the sample saw. A rarer one could"
                  + " belong in the answer. If that matters, use --method exact."));
    }
    if (run.status() != Status.EXACT && selection.isOrderInDoubt(cells::halfWidthOf)) {
      warnings.add(
          new Warning(
              "order-in-doubt",
              "The rows are in the order of their estimates, and rows whose intervals overlap could"
                  + " truly be in another."));
    }
    if (cells.cells().stream()
        .anyMatch(
            cell ->
                Diagnosis.restsOnFewUnits(cell)
                    && cell.standardError() > HARMLESS * cells.halfWidth(cell, Target.NONE))) {
      warnings.add(
          new Warning(
              "few-units",
              "In some cells a few blocks carry most of the variance, and larger values may have"
                  + " gone unseen. Use a tighter target or --method exact."));
    }
    return warnings;
  }
}
