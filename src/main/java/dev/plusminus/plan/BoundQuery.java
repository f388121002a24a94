package dev.plusminus.plan;

import static java.util.Objects.requireNonNull;

import dev.plusminus.engine.Questions;
import dev.plusminus.plan.guess.Guesses;
import dev.plusminus.plan.scan.Query;
import dev.plusminus.plan.scan.Snapshots;
import dev.plusminus.plan.sql.AggregateQuery;
import dev.plusminus.plan.sql.Obstacles;
import dev.plusminus.plan.sql.SampledScan;
import dev.plusminus.result.BadInputException;
import dev.plusminus.result.Warning;
import dev.plusminus.rule.Target;
import dev.plusminus.source.FileTable;
import dev.plusminus.source.input.Input;
import dev.plusminus.source.parquet.ScanMeter;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * A query, analysed against its views.
 *
 * @param whole the query itself, for the exact answer
 * @param meter counts what that reads
 * @param sampled its aggregates and the rows under them; empty if they cannot be sampled
 */
public record BoundQuery(
    String quantity,
    Map<String, Input> inputs,
    List<Warning> warnings,
    AnswerColumns columns,
    Query whole,
    ScanMeter meter,
    Optional<SampledScan> sampled,
    Optional<String> obstacle)
    implements Binding {
  static BoundQuery of(
      RequestSpec request, List<Input> opened, Snapshots snapshots, boolean maySample) {
    QuerySpec spec = requireNonNull(request.query());
    Views views = Views.of(spec, opened);
    if (views.query().isStreaming()) {
      throw new BadInputException(
          "A streaming Dataset has no final answer. Give a batch one, as foreachBatch does.");
    }
    ScanMeter meter = new ScanMeter(spec.spark());
    Query whole = Guesses.respelled(Query.of(snapshots.pin(views.query()), meter));
    AnswerColumns columns = AnswerColumns.of(Query.analysed(views.query()));
    List<Target> targets = columns.targets(request);
    Obstacles obstacles = new Obstacles();
    Optional<SampledScan> sampled =
        Optional.of(whole)
            .filter(any -> maySample)
            .flatMap(query -> AggregateQuery.of(query, targets::get, obstacles))
            .flatMap(query -> SampledScan.of(query, obstacles));
    return new BoundQuery(
        spec.quantity(),
        views.inputs(),
        views.warnings(),
        columns,
        whole,
        meter,
        sampled,
        obstacles.first());
  }

  @Override
  public List<SurveyedInput> scans() {
    return sampled
        .map(SampledScan::use)
        .map(
            use ->
                new SurveyedInput(
                    use.scan().files().name(), Optional.of(use), Optional.empty(), ""))
        .stream()
        .toList();
  }

  @Override
  public Questions questions() {
    return sampled.map(rows -> rows.query().questions()).orElse(Questions.NONE);
  }

  @Override
  public List<FileTable> otherTables() {
    return sampled
        .map(rows -> rows.sides().stream().flatMap(side -> side.query().tables().stream()).toList())
        .orElseGet(whole::tables);
  }

  @Override
  public Optional<SampledScan.Sizes> sizes() {
    return sampled.map(SampledScan::sizes);
  }
}
