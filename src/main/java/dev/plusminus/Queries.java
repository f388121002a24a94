package dev.plusminus;

import static java.util.Objects.requireNonNull;

import dev.plusminus.input.Coefficients;
import dev.plusminus.input.Input;
import dev.plusminus.measure.ColumnUses;
import dev.plusminus.measure.Measured;
import dev.plusminus.measure.Selection;
import dev.plusminus.procedure.Quantity;
import dev.plusminus.result.Sampling;
import dev.plusminus.result.Warning;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A request's names, resolved against its inputs into one query for each population. */
final class Queries {
  final List<Selection> selections = new ArrayList<>();
  final List<Warning> warnings = new ArrayList<>();

  /** The measure, as the first input has it. */
  final Measured measured;

  /** The columns of text files that hold numbers, and are read as codes. */
  final Set<List<String>> columnsAsWritten = new HashSet<>();

  private final Settings settings;
  private final boolean finite;
  private final boolean twoInputs;
  private final @Nullable Coefficients weights;

  Queries(Settings settings, boolean finite, List<Input> inputs) {
    this.settings = settings;
    this.finite = finite;
    this.twoInputs = inputs.size() == 2;
    this.weights =
        settings.measure == null
            ? null
            : settings.measure.coefficients(inputs.get(0).data().sparkSession());
    warnings.addAll(weights == null ? List.of() : weights.warnings());
    boolean shared = settings.quantity.hasTwoPopulations() && !twoInputs;
    this.measured = add(inputs.get(0), shared ? List.of(0, 1) : List.of(0));
    if (twoInputs) {
      add(inputs.get(1), List.of(1));
    }
  }

  /** Adds the queries of the populations that one input holds. */
  private Measured add(Input input, List<Integer> parts) {
    Measured resolved =
        settings.measure == null
            ? Measured.everyRow()
            : settings.measure.resolve(input, weights, settings.quantity == Quantity.COUNT);
    List<Selection> ofInput =
        parts.stream()
            .map(
                part ->
                    Selection.of(
                        input, resolved, settings.filtersOf(part), settings.groupBy, rival(part)))
            .toList();
    if (input.isSurveyed()) {
      ColumnUses uses = new ColumnUses();
      ofInput.forEach(uses::add);
      warnings.addAll(
          uses.warnings().stream().filter(warning -> !warnings.contains(warning)).toList());
      Map<List<String>, Input.Code> codes = uses.codes();
      if (!codes.isEmpty()) {
        codes.keySet().stream()
            .filter(path -> requireNonNull(codes.get(path)).asWritten())
            .forEach(columnsAsWritten::add);
        return add(input.with(codes), parts);
      }
    }
    selections.addAll(ofInput);
    return resolved;
  }

  /**
   * Two random samples of one table are independent even where their filters overlap. As draws from
   * a process, or in stored order, a shared row would count twice, so then no row may pass both.
   */
  private @Nullable String rival(int part) {
    boolean independent = finite && settings.sampling != Sampling.HEAD;
    if (!settings.quantity.hasTwoPopulations() || twoInputs || independent) {
      return null;
    }
    return Objects.requireNonNullElse(part == 0 ? settings.second : settings.first, "true");
  }
}
