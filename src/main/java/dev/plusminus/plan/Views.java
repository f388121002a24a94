package dev.plusminus.plan;

import static java.util.Objects.requireNonNull;

import dev.plusminus.plan.query.ColumnUses;
import dev.plusminus.plan.sql.SqlText;
import dev.plusminus.plan.sql.ViewUses;
import dev.plusminus.result.Warning;
import dev.plusminus.source.FileTable;
import dev.plusminus.source.input.Input;
import dev.plusminus.source.input.InputSpec;
import dev.plusminus.source.input.TableFormats;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/**
 * A query's text, analysed against its views. Each view's columns are read as the query uses them.
 */
record Views(Dataset<Row> query, Map<String, Input> inputs, List<Warning> warnings) {
  /** {@code opened} has the Dataset, or else one input for each distinct view. */
  static Views of(QuerySpec spec, List<Input> opened) {
    if (spec.data() != null) {
      return new Views(spec.data(), Map.of(), List.of());
    }
    List<InputSpec> distinct = spec.views().values().stream().distinct().toList();
    Map<String, Input> inputs = new LinkedHashMap<>();
    spec.views().forEach((name, source) -> inputs.put(name, opened.get(distinct.indexOf(source))));
    Views guessed = asFits(spec, inputs);
    List<Warning> warnings = new ArrayList<>();
    Views served =
        guessed.changing(
            spec,
            input -> {
              if (!input.hasGuesses()) {
                return input;
              }
              ColumnUses uses =
                  ViewUses.of(guessed.query, FileTable.of(input.data()).orElseThrow());
              warnings.addAll(uses.warnings());
              return input.serving(uses.byColumn());
            });
    TableFormats.refuseRawFiles(served.query);
    return new Views(served.query, served.inputs, warnings.stream().distinct().toList());
  }

  private static Views analysed(QuerySpec spec, Map<String, Input> inputs) {
    Map<String, Dataset<Row>> tables = new LinkedHashMap<>();
    inputs.forEach((name, input) -> tables.put(name, input.data()));
    return new Views(
        SqlText.analyse(spec.spark(), requireNonNull(spec.sql()), tables), inputs, List.of());
  }

  private Views changing(QuerySpec spec, UnaryOperator<Input> change) {
    Map<String, Input> changed = changed(inputs, change);
    return changed.equals(inputs) ? this : analysed(spec, changed);
  }

  private static Map<String, Input> changed(
      Map<String, Input> inputs, UnaryOperator<Input> change) {
    Map<String, Input> changed = new LinkedHashMap<>(inputs);
    changed.replaceAll((name, input) -> change.apply(input));
    return changed;
  }

  private static Views asFits(QuerySpec spec, Map<String, Input> inputs) {
    return OtherTypes.fit(
        inputs.values().stream().anyMatch(Input::isSurveyed),
        retyping ->
            analysed(
                spec, changed(inputs, input -> input.isSurveyed() ? retyping.apply(input) : input)),
        views ->
            views.inputs.values().stream()
                .filter(Input::isSurveyed)
                .flatMap(
                    input ->
                        ViewUses.of(views.query, FileTable.of(input.data()).orElseThrow())
                            .byColumn()
                            .keySet()
                            .stream())
                .toList());
  }
}
