package dev.plusminus.plan;

import dev.plusminus.engine.Budget;
import dev.plusminus.plan.query.Expressions;
import dev.plusminus.plan.query.Query;
import dev.plusminus.plan.sql.AnswerTable;
import dev.plusminus.plan.sql.ConnectAnswers;
import dev.plusminus.result.Audit;
import dev.plusminus.result.BadInputException;
import dev.plusminus.result.Estimate;
import dev.plusminus.result.Explanation;
import dev.plusminus.result.QueryResult;
import dev.plusminus.result.Status;
import dev.plusminus.result.Warning;
import dev.plusminus.rule.Stop;
import dev.plusminus.spark.Jobs;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.BiFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.catalyst.expressions.UnsafeRow;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/** Runs, audits or explains a query, or makes a table of its answer. */
public final class QueryRunner {
  private static final org.slf4j.Logger LOG = org.slf4j.LoggerFactory.getLogger(QueryRunner.class);

  private final QuerySpec spec;
  private final RequestSpec request;
  private final Attempts attempts;

  public QueryRunner(QuerySpec spec) {
    this.spec = spec;
    this.request = spec.options();
    this.attempts =
        new Attempts(
            spec.spark(),
            Stream.ofNullable(spec.data()).toList(),
            List.copyOf(spec.views().values()),
            spec.sql());
  }

  public QueryResult run() {
    return answer().result();
  }

  private QueryRun.Answer answer() {
    return planned(
        request.maxQueries(),
        (plan, jobs) -> new QueryRun(plan, jobs, attempts.meter).answer(),
        (stop, budget) ->
            new QueryRun.Answer(
                new AnswerColumns(new StructType(), List.of()),
                List.of(),
                new QueryResult(
                    EstimateWriter.unplanned(request, spec.quantity(), stop, budget),
                    List.of(),
                    List.of())));
  }

  /** The cap on queries is for each trial, and not for the audit's own scans. */
  public Audit audit(int trials) {
    AuditRun.check(request, trials);
    return planned(
        Integer.MAX_VALUE,
        (plan, jobs) -> QueryAudit.run(new QueryRun(plan, jobs, attempts.meter), trials),
        (stop, budget) -> Attempts.refuse(stop));
  }

  public Explanation explain() {
    return planned(0, (plan, jobs) -> Explainer.of(plan), (stop, budget) -> Attempts.refuse(stop));
  }

  /**
   * Analyses the query now, and answers it at the first action. {@code settings} is equal for
   * requests with equal options.
   */
  public Dataset<Row> toDataset(@Nullable String runColumn, Object settings) {
    Dataset<Row> query =
        attempt(
            0,
            (inputs, notBlocks, jobs) -> Views.of(spec, inputs).query(),
            (stop, budget) -> Attempts.refuse(stop));
    AnswerColumns columns = AnswerColumns.of(Query.analysed(query));
    columns.targets(spec);
    // The session's views may be others by then. The request's own are opened again, as may be
    // needed to read them.
    QuerySpec fixed = spec.views().isEmpty() ? spec.analysedAs(query) : spec;
    StructType schema = columns.withBounds(runColumn);
    return spec.spark()
        .baseRelationToDataFrame(
            AnswerTable.of(
                spec.spark(),
                schema,
                Query.analysed(query),
                isRenewal ->
                    ConnectAnswers.once(
                        Query.analysed(query),
                        List.of(settings, schema),
                        isRenewal,
                        () -> new QueryRunner(fixed).tableRows(schema, runColumn))));
  }

  private List<UnsafeRow> tableRows(StructType schema, @Nullable String runColumn) {
    QueryRun.Answer answer = answer();
    Estimate run = answer.result().run();
    run.warnings().forEach(warning -> LOG.warn("{}", warning.message()));
    // A table has no status, and one without rows would pass for an answer.
    if (answer.rows().isEmpty() && run.status() == Status.BUDGET_EXHAUSTED) {
      throw new BadInputException(
          "%s", run.warnings().stream().map(Warning::message).collect(Collectors.joining(" ")));
    }
    if (!answer.columns().withBounds(runColumn).equals(schema)) {
      throw new BadInputException(
          "The files of a view hold other types than its first file showed. State them in a schema"
              + " option.");
    }
    Object details =
        Expressions.stored(
            new QueryResult(run, answer.result().columns(), List.of()).toJson(),
            DataTypes.StringType);
    return AnswerTable.packed(
        schema,
        answer.rows().stream()
            .map(
                row -> {
                  List<@Nullable Object> values = new ArrayList<>();
                  for (int i = 0; i < row.size(); i++) {
                    values.add(row.get(i).estimate());
                    values.addAll(
                        answer.columns().aggregates().get(i)
                            ? Arrays.asList(row.get(i).lower(), row.get(i).upper())
                            : List.of());
                  }
                  Stream.ofNullable(runColumn).forEach(name -> values.add(details));
                  return values;
                }));
  }

  private <T> T planned(
      int maxQueries, BiFunction<QueryPlan, Jobs, T> work, BiFunction<Stop, Budget, T> ifStopped) {
    return attempt(
        maxQueries,
        (inputs, notBlocks, jobs) ->
            work.apply(QueryPlanner.plan(spec, inputs, notBlocks, jobs), jobs),
        ifStopped);
  }

  private <T> T attempt(
      int maxQueries, Attempts.Work<T> work, BiFunction<Stop, Budget, T> ifStopped) {
    Budget budget = new Budget(maxQueries, request.timeout());
    return attempts.run(
        Objects.requireNonNullElseGet(request.name(), spec::quantity),
        budget,
        work,
        stop -> ifStopped.apply(stop, budget));
  }
}
