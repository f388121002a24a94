package dev.plusminus.plan;

import dev.plusminus.plan.query.ColumnUses;
import dev.plusminus.plan.query.DateLiterals;
import dev.plusminus.plan.query.ResolvedMeasure;
import dev.plusminus.plan.query.RowQuery;
import dev.plusminus.plan.weights.Coefficients;
import dev.plusminus.plan.weights.Fit;
import dev.plusminus.result.Sampling;
import dev.plusminus.result.Warning;
import dev.plusminus.rule.Quantity;
import dev.plusminus.source.input.Input;
import dev.plusminus.source.text.ColumnNote;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructField;
import org.jspecify.annotations.Nullable;

/** A request's names, resolved against its inputs into one query for each population. */
final class Resolver {
  final List<RowQuery> queries = new ArrayList<>();
  final List<Warning> warnings = new ArrayList<>();

  /** The measure, as the first input has it. */
  final ResolvedMeasure measure;

  /** The columns of text files that hold numbers, and are read as codes. */
  final Set<String> columnsAsWritten = new HashSet<>();

  private final RequestSpec request;
  private final boolean twoInputs;
  private final @Nullable Coefficients weights;

  Resolver(RequestSpec request, List<Input> inputs) {
    this.request = request;
    this.twoInputs = inputs.size() == 2;
    this.weights =
        Optional.ofNullable(request.measure())
            .map(MeasureSpec::loader)
            .map(loader -> loader.apply(inputs.get(0).data().sparkSession()))
            .orElse(null);
    warnings.addAll(weights == null ? List.of() : weights.warnings());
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
    boolean shared = request.quantity().hasTwoPopulations() && !twoInputs;
    this.measure = add(inputs.get(0), shared ? List.of(0, 1) : List.of(0));
    if (twoInputs) {
      add(inputs.get(1), List.of(1));
    }
  }

  private record Resolved(Input input, ResolvedMeasure measured, List<RowQuery> selections) {}

  /** Adds the queries of the populations that one input holds. */
  private ResolvedMeasure add(Input input, List<Integer> parts) {
    if (!input.hasGuesses()) {
      Resolved plain = resolve(input, parts);
      queries.addAll(plain.selections());
      return plain.measured();
    }
    Resolved guessed = resolveAsFits(input, parts);
    ColumnUses uses = new ColumnUses();
    guessed.selections().forEach(uses::add);
    warnings.addAll(
        uses.warnings().stream().filter(warning -> !warnings.contains(warning)).toList());
    Input served = guessed.input().serving(uses.byColumn());
    for (StructField field : served.data().schema().fields()) {
      if (field.dataType() instanceof StringType && ColumnNote.MATCHED.isOn(field.metadata())) {
        columnsAsWritten.add(field.name());
      }
    }
    Resolved resolved =
        served.data().schema().equals(guessed.input().data().schema())
            ? guessed
            : resolve(served, parts);
    resolved
        .selections()
        .forEach(selection -> queries.add(selection.with(DateLiterals.respell(selection.rows()))));
    return resolved.measured();
  }

  private Resolved resolve(Input input, List<Integer> parts) {
    ResolvedMeasure resolved =
        request.measure() == null
            ? ResolvedMeasure.everyRow()
            : request.measure().resolve(input, weights, request.quantity() == Quantity.COUNT);
    return new Resolved(
        input,
        resolved,
        parts.stream()
            .map(
                part ->
                    RowQuery.of(
                        input, resolved, request.filtersOf(part), request.groupBy(), rival(part)))
            .toList());
  }

  private Resolved resolveAsFits(Input input, List<Integer> parts) {
    return OtherTypes.fit(
        input.isSurveyed(),
        retyping -> resolve(retyping.apply(input), parts),
        resolved -> {
          ColumnUses uses = new ColumnUses();
          resolved.selections().forEach(uses::add);
          return uses.byColumn().keySet();
        });
  }

  /**
   * Two random samples of one table are independent even where their filters overlap. As draws from
   * a process, or in stored order, a shared row would count twice, so then no row may pass both.
   */
  private @Nullable String rival(int part) {
    boolean independent = request.goal().isOfTable() && request.sampling() != Sampling.HEAD;
    if (!request.quantity().hasTwoPopulations() || twoInputs || independent) {
      return null;
    }
    return Objects.requireNonNullElse(part == 0 ? request.second() : request.first(), "true");
  }
}
