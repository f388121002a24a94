package dev.plusminus.plan;

import dev.plusminus.design.Statistic;
import dev.plusminus.engine.Questions;
import dev.plusminus.plan.guess.Guesses;
import dev.plusminus.plan.measure.MeasureSpec;
import dev.plusminus.plan.measure.ResolvedMeasure;
import dev.plusminus.plan.measure.RowQuery;
import dev.plusminus.plan.measure.RowValue;
import dev.plusminus.plan.scan.PlainScan;
import dev.plusminus.plan.scan.Snapshots;
import dev.plusminus.plan.weights.Coefficients;
import dev.plusminus.plan.weights.Fit;
import dev.plusminus.result.Sampling;
import dev.plusminus.result.Warning;
import dev.plusminus.rule.Quantity;
import dev.plusminus.source.input.Input;
import dev.plusminus.stats.Interval;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.stream.IntStream;
import org.apache.spark.sql.types.DataTypes;
import org.jspecify.annotations.Nullable;

/**
 * A mean, a sum or a count, resolved against its inputs.
 *
 * @param measure as the first input has it
 * @param queries one for each population
 */
public record BoundMeasure(
    String quantity,
    Map<String, Input> inputs,
    List<Warning> warnings,
    Questions questions,
    ResolvedMeasure measure,
    List<RowQuery> queries)
    implements Binding {
  private record Resolved(ResolvedMeasure measure, List<RowQuery> queries) {}

  static BoundMeasure of(RequestSpec request, List<Input> opened, Snapshots snapshots) {
    Coefficients weights =
        Optional.ofNullable(request.measure())
            .map(MeasureSpec::loader)
            .map(loader -> loader.apply(opened.get(0).data().sparkSession()))
            .orElse(null);
    Set<Warning> warnings = new LinkedHashSet<>(weights == null ? List.of() : weights.warnings());
    request
        .fit()
        .flatMap(Fit::response)
        .ifPresent(
            response ->
                warnings.add(
                    new Warning(
                        "intercept-left-out",
                        "The lasso's intercept is left out, so the mean of w'X is not that of its"
                            + " predictions for \""
                            + response
                            + "\".")));
    Map<String, Input> inputs = new LinkedHashMap<>();
    List<Resolved> resolved = new ArrayList<>();
    for (Input input : opened) {
      List<Integer> parts =
          request.quantity().hasTwoPopulations() && opened.size() == 1
              ? List.of(0, 1)
              : List.of(inputs.size());
      inputs.put(inputs.isEmpty() ? "" : "second.", input);
      Guesses.Settled<Resolved> settled =
          Guesses.settle(
              List.of(input.with(snapshots.pin(input.data()))),
              typed -> resolve(request, typed.get(0), weights, parts, opened.size() == 2),
              own ->
                  own.queries().stream()
                      .map(
                          query ->
                              new Guesses.Reading(
                                  query.rows(), OptionalInt.of(query.groupNames().size())))
                      .toList());
      warnings.addAll(settled.warnings());
      resolved.add(
          new Resolved(
              settled.resolved().measure(),
              settled.resolved().queries().stream()
                  .map(
                      query ->
                          input.hasGuesses() ? query.with(Guesses.respelled(query.rows())) : query)
                  .toList()));
    }
    ResolvedMeasure measure = resolved.get(0).measure();
    return new BoundMeasure(
        request.describe(measure.what()),
        inputs,
        List.copyOf(warnings),
        Questions.of(request.goal()),
        measure,
        resolved.stream().flatMap(own -> own.queries().stream()).toList());
  }

  private static Resolved resolve(
      RequestSpec request,
      Input input,
      @Nullable Coefficients weights,
      List<Integer> parts,
      boolean twoInputs) {
    ResolvedMeasure measure =
        request.measure() == null
            ? ResolvedMeasure.everyRow()
            : request.measure().resolve(input, weights, request.quantity() == Quantity.COUNT);
    return new Resolved(
        measure,
        parts.stream()
            .map(
                part ->
                    RowQuery.of(
                        input,
                        measure,
                        request.filtersOf(part),
                        request.groupBy(),
                        rival(request, twoInputs, part)))
            .toList());
  }

  /**
   * Two random samples of one table are independent even where their filters overlap. As draws from
   * a process, or in stored order, a shared row would count twice, so then no row may pass both.
   */
  private static @Nullable String rival(RequestSpec request, boolean twoInputs, int part) {
    boolean independent = request.goal().isOfTable() && request.sampling() != Sampling.HEAD;
    if (!request.quantity().hasTwoPopulations() || twoInputs || independent) {
      return null;
    }
    return Objects.requireNonNullElse(part == 0 ? request.second() : request.first(), "true");
  }

  @Override
  public List<SurveyedInput> scans() {
    List<Input> all = List.copyOf(inputs.values());
    return IntStream.range(0, queries.size())
        .mapToObj(
            part -> {
              PlainScan.Finding finding = PlainScan.of(queries.get(part).rows());
              return new SurveyedInput(
                  all.get(Math.min(part, all.size() - 1)).label(),
                  finding.scan().map(scan -> queries.get(part).use(scan, measure)),
                  Optional.empty(),
                  finding.whyNot());
            })
        .toList();
  }

  /**
   * Whether it only counts rows. The scan that would sample them does that too, so nothing is left
   * to estimate.
   */
  boolean isPlainCount() {
    return queries.get(0).work().at().length == 0;
  }

  /**
   * The measure's least and greatest value: those of a boolean, or those in a plain column's
   * metadata.
   */
  Optional<Interval> bounds(SurveyedInput source) {
    RowValue value = queries.get(0).work().value();
    return value instanceof RowValue.One || value.equals(RowValue.Scalar.of(DataTypes.BooleanType))
        ? Optional.of(new Interval(0, 1))
        : extremes(source, false).bound();
  }

  /**
   * What metadata says of where a column's values lie; if {@code orComputed}, those of an
   * expression too.
   */
  Statistic<Interval> extremes(SurveyedInput source, boolean orComputed) {
    boolean isKnown =
        source
            .use()
            .filter(
                use ->
                    (orComputed && use.range() != null)
                        || (queries.get(0).work().value() instanceof RowValue.Scalar
                            && use.scan().lineages(0, 1).get(0).isUnchanged()))
            .isPresent();
    return isKnown && source.source().isPresent()
        ? source.blocks().extremes()
        : new Statistic.Absent<>();
  }
}
