package dev.plusminus.plan;

import dev.plusminus.engine.Budget;
import dev.plusminus.engine.Outcome;
import dev.plusminus.plan.sql.AnswerRows;
import dev.plusminus.plan.sql.PlainValues;
import dev.plusminus.plan.sql.ViewUses;
import dev.plusminus.result.Estimate;
import dev.plusminus.result.Guarantee;
import dev.plusminus.result.Population;
import dev.plusminus.result.QueryResult;
import dev.plusminus.result.Result;
import dev.plusminus.result.Sampling;
import dev.plusminus.result.Stage;
import dev.plusminus.result.Status;
import dev.plusminus.result.Warning;
import java.math.BigDecimal;
import java.util.AbstractList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.apache.spark.sql.types.StructField;
import org.jspecify.annotations.Nullable;

/** Writes a query's answer down as a {@link QueryResult}. */
record QueryResultWriter(QueryPlan plan, Budget budget) {
  /** {@code sample} is empty unless the rows come from one. */
  QueryResult write(
      String reason,
      Status status,
      Optional<Outcome> sample,
      List<Stage> stages,
      List<List<AnswerRows.Value>> answer,
      List<Warning> warnings) {
    RequestSpec request = plan.request();
    AnswerColumns columns = plan.columns();
    List<Map<String, @Nullable Object>> rows = rows(answer, warnings);
    boolean exact = status == Status.EXACT;
    Estimate run =
        new Estimate(
            Result.SCHEMA_VERSION,
            request.name(),
            plan.spec().quantity(),
            status,
            null,
            null,
            null,
            null,
            request.confidence(),
            request.goal().quantiles().alpha(),
            plan.spec().target().withinIfGiven(),
            plan.spec().target().relativeIfGiven(),
            request.goal().method(),
            stages.isEmpty() && sample.isEmpty() ? Sampling.ROWS : plan.sampling(),
            reason,
            Population.TABLE,
            request.seed(),
            exact ? Guarantee.EXACT : Guarantee.ASYMPTOTIC,
            budget.queries(),
            budget.metadataQueries(),
            stages.size(),
            stages.isEmpty() ? 0 : stages.get(stages.size() - 1).size(),
            sample.map(drawn -> drawn.samples().get(0).rows()).orElse(0L),
            0,
            budget.bytesRead(),
            plan.tableBytes(),
            budget.storageRequests(),
            budget.seconds(),
            null,
            exact
                ? null
                : sample
                    .map(Outcome::unseenGroupRows)
                    .filter(any -> plan.sampled().orElseThrow().questions().mayMissGroups())
                    .orElse(null),
            stages,
            List.of(),
            List.of(),
            Map.of(),
            plan.detected(),
            warnings,
            exact ? (Double) 0.0 : sample.map(Outcome::unseenRunShare).orElse(null),
            null,
            sample.map(Outcome::strips).orElse(List.of()));
    return new QueryResult(
        run,
        IntStream.range(0, columns.size())
            .mapToObj(
                i ->
                    new QueryResult.Column(
                        columns.field(i).name(),
                        columns.field(i).dataType().catalogString(),
                        columns.aggregates().get(i)))
            .toList(),
        rows);
  }

  /** Each row is made when it is asked for. */
  List<Map<String, @Nullable Object>> rows(
      List<List<AnswerRows.Value>> answer, List<Warning> warnings) {
    PlainValues plain =
        new PlainValues(plan.spec().spark().conf().get("spark.sql.session.timeZone"));
    Map<String, Function<List<AnswerRows.Value>, @Nullable Object>> columns = new LinkedHashMap<>();
    for (int i = 0; i < plan.columns().size(); i++) {
      int place = i;
      StructField field = plan.columns().field(i);
      Function<@Nullable Object, @Nullable Number> number =
          stored -> (Number) plain.of(stored, field.dataType());
      Function<List<AnswerRows.Value>, @Nullable Object> shown =
          row -> {
            AnswerRows.Value value = row.get(place);
            return plan.columns().aggregates().get(place)
                ? new QueryResult.Cell(
                    number.apply(value.estimate()),
                    number.apply(value.lower()),
                    number.apply(value.upper()),
                    value.status())
                : plain.of(value.estimate(), field.dataType());
          };
      boolean areNumbers =
          ViewUses.isCode(field.dataType(), field.metadata())
              && WrittenKeys.areNumbers(
                  answer.stream().<@Nullable Object>map(shown).toList(), field.name(), warnings);
      columns.put(
          field.name(),
          areNumbers
              ? row ->
                  shown.apply(row) instanceof String text
                      ? EstimateWriter.asInJson(new BigDecimal(text))
                      : null
              : shown);
    }
    return new AbstractList<>() {
      @Override
      public Map<String, @Nullable Object> get(int index) {
        List<AnswerRows.Value> row = answer.get(index);
        Map<String, @Nullable Object> named = new LinkedHashMap<>();
        columns.forEach((name, shown) -> named.put(name, shown.apply(row)));
        return named;
      }

      @Override
      public int size() {
        return answer.size();
      }
    };
  }
}
