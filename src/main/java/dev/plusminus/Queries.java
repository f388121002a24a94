package dev.plusminus;

import static java.util.Objects.requireNonNull;

import dev.plusminus.input.Coefficients;
import dev.plusminus.input.Faults;
import dev.plusminus.input.Input;
import dev.plusminus.measure.ColumnUses;
import dev.plusminus.measure.DateLiterals;
import dev.plusminus.measure.Measured;
import dev.plusminus.measure.Selection;
import dev.plusminus.procedure.Quantity;
import dev.plusminus.result.Sampling;
import dev.plusminus.result.Warning;
import dev.plusminus.text.ColumnNote;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.apache.spark.sql.AnalysisException;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructField;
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

  private record Resolved(Input input, Measured measured, List<Selection> selections) {}

  /** Adds the queries of the populations that one input holds. */
  private Measured add(Input input, List<Integer> parts) {
    if (!input.hasGuesses()) {
      Resolved plain = resolve(input, parts);
      selections.addAll(plain.selections());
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
        columnsAsWritten.add(List.of(field.name()));
      }
    }
    Resolved resolved =
        served.data().schema().equals(guessed.input().data().schema())
            ? guessed
            : resolve(served, parts);
    resolved
        .selections()
        .forEach(
            selection -> selections.add(selection.with(DateLiterals.respell(selection.rows()))));
    return resolved.measured();
  }

  private Resolved resolve(Input input, List<Integer> parts) {
    Measured resolved =
        settings.measure == null
            ? Measured.everyRow()
            : settings.measure.resolve(input, weights, settings.quantity == Quantity.COUNT);
    return new Resolved(
        input,
        resolved,
        parts.stream()
            .map(
                part ->
                    Selection.of(
                        input, resolved, settings.filtersOf(part), settings.groupBy, rival(part)))
            .toList());
  }

  /**
   * Where a query does not fit the guessed types, it may fit others that the cells also have: whole
   * numbers as integers, or ISO dates as text. Only the columns that need it are changed.
   */
  private Resolved resolveAsFits(Input input, List<Integer> parts) {
    try {
      return resolve(input, parts);
    } catch (Exception e) {
      if (!(e instanceof AnalysisException) || Faults.isUnknownColumn(e) || !input.isSurveyed()) {
        throw e;
      }
      for (DataType other :
          List.of(DataTypes.LongType, DataTypes.IntegerType, DataTypes.StringType)) {
        Set<List<String>> kept = new HashSet<>();
        Resolved fitting = resolveWith(input, parts, other, kept);
        if (fitting != null) {
          ColumnUses uses = new ColumnUses();
          fitting.selections().forEach(uses::add);
          for (List<String> column : uses.byColumn().keySet()) {
            kept.add(column);
            if (resolveWith(input, parts, other, kept) == null) {
              kept.remove(column);
            }
          }
          return requireNonNull(resolveWith(input, parts, other, kept));
        }
      }
      throw e;
    }
  }

  /**
   * Null if the query does not fit when all columns that can, but for those kept, have this type.
   */
  private @Nullable Resolved resolveWith(
      Input input, List<Integer> parts, DataType other, Set<List<String>> kept) {
    ColumnNote allows = other instanceof StringType ? ColumnNote.SORTABLE : ColumnNote.WHOLE;
    try {
      return resolve(
          input.retyped(
              (path, field) ->
                  allows.isOn(field.metadata()) && !kept.contains(path)
                      ? new StructField(field.name(), other, true, field.metadata())
                      : field),
          parts);
    } catch (Exception e) {
      if (e instanceof AnalysisException) {
        return null;
      }
      throw e;
    }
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
