package dev.plusminus.plan;

import static java.util.Objects.requireNonNull;

import dev.plusminus.plan.guess.Guesses;
import dev.plusminus.plan.scan.Query;
import dev.plusminus.plan.sql.SqlText;
import dev.plusminus.result.Warning;
import dev.plusminus.source.input.Input;
import dev.plusminus.source.input.InputSpec;
import dev.plusminus.source.input.TableFormats;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/**
 * A query's text, analysed against its views. Each view's columns are read as the query uses them.
 *
 * @param inputs as {@link Binding#inputs}
 */
public record Views(Dataset<Row> query, Map<String, Input> inputs, List<Warning> warnings) {
  /** {@code opened} has the Dataset, or else one input for each distinct view. */
  public static Views of(QuerySpec spec, List<Input> opened) {
    if (spec.data() != null) {
      return new Views(spec.data(), Map.of(), List.of());
    }
    List<InputSpec> distinct = spec.views().values().stream().distinct().toList();
    Guesses.Settled<Dataset<Row>> settled =
        Guesses.settle(
            opened,
            inputs -> {
              Map<String, Dataset<Row>> tables = new LinkedHashMap<>();
              spec.views()
                  .forEach(
                      (name, source) ->
                          tables.put(name, inputs.get(distinct.indexOf(source)).data()));
              return SqlText.analyse(spec.spark(), requireNonNull(spec.sql()), tables);
            },
            query -> List.of(new Guesses.Reading(Query.analysed(query), OptionalInt.empty())));
    TableFormats.refuseRawFiles(settled.resolved());
    Map<String, Input> inputs = new LinkedHashMap<>();
    spec.views()
        .forEach(
            (name, source) ->
                inputs.put(name + ".", settled.inputs().get(distinct.indexOf(source))));
    return new Views(settled.resolved(), inputs, settled.warnings());
  }
}
