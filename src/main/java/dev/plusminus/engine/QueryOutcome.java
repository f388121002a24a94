package dev.plusminus.engine;

import dev.plusminus.result.Status;
import dev.plusminus.result.Warning;
import dev.plusminus.rule.Target;
import dev.plusminus.stats.GroupKey;
import dev.plusminus.stats.Interval;
import java.util.ArrayList;
import java.util.List;

/** One finished run of a query. */
public final class QueryOutcome {
  /** A variance that is this far within the target does no harm, however few blocks carry it. */
  private static final double HARMLESS = 0.05;

  private final Questions questions;
  private final QueryCells cells;
  private final Outcome run;

  /** A group, with an answer for each of the questions' columns. */
  public record Row(GroupKey key, List<Outcome.Answer> answers) {}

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
    return cells.isExact();
  }

  public List<Row> rows() {
    return cells.selection().kept().stream()
        .map(
            group ->
                new Row(
                    group.key,
                    questions.columns().stream()
                        .map(column -> answer(group.cell(column.estimand())))
                        .toList()))
        .toList();
  }

  private boolean isMet(QueryCell cell) {
    return cells.checksOf(cell).stream().allMatch(check -> run.isMet(check.summary()));
  }

  private Outcome.Answer answer(QueryCell cell) {
    double estimate = cell.estimate();
    if (!Double.isFinite(estimate)) {
      return new Outcome.Answer(run.status(), null, null);
    }
    if (isMet(cell)) {
      double halfWidth = cells.halfWidthOf(cell);
      return new Outcome.Answer(
          cell.isExact() ? Status.EXACT : Status.MET,
          estimate,
          new Interval(estimate - halfWidth, estimate + halfWidth));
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
    if (selection.isOrderInDoubt(cells::halfWidthOf)) {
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
