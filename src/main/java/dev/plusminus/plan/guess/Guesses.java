package dev.plusminus.plan.guess;

import dev.plusminus.plan.scan.Lineage;
import dev.plusminus.plan.scan.Query;
import dev.plusminus.result.Warning;
import dev.plusminus.source.FileTable;
import dev.plusminus.source.input.Input;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.OptionalInt;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.spark.sql.types.StructField;
import org.jspecify.annotations.Nullable;

/** Types that were guessed from text may not be those that a query needs. This settles them. */
public final class Guesses {
  private Guesses() {}

  /**
   * A query that reads the inputs.
   *
   * @param keys how many of its last columns are keys, where all the others are numbers; empty for
   *     any SQL
   */
  public record Reading(Query query, OptionalInt keys) {}

  /** What was resolved against inputs whose columns are read as it uses them. */
  public record Settled<T>(T resolved, List<Input> inputs, List<Warning> warnings) {}

  /**
   * Resolves something against some inputs, as often as it takes. {@code readings} gives its
   * queries.
   */
  public static <T> Settled<T> settle(
      List<Input> inputs, Function<List<Input>, T> resolve, Function<T, List<Reading>> readings) {
    Settled<T> guessed =
        OtherTypes.fit(
            inputs.stream().anyMatch(Input::isSurveyed),
            retyping -> {
              List<Input> retyped =
                  inputs.stream()
                      .map(input -> input.isSurveyed() ? retyping.apply(input) : input)
                      .toList();
              return new Settled<>(resolve.apply(retyped), retyped, List.of());
            },
            fitted ->
                fitted.inputs().stream()
                    .filter(Input::isSurveyed)
                    .flatMap(
                        input ->
                            usesOf(input, readings.apply(fitted.resolved()))
                                .byColumn()
                                .keySet()
                                .stream())
                    .toList());
    List<Input> served = new ArrayList<>(guessed.inputs());
    Set<Warning> warnings = new LinkedHashSet<>();
    served.replaceAll(
        input -> {
          if (!input.hasGuesses()) {
            return input;
          }
          ColumnUses uses = usesOf(input, readings.apply(guessed.resolved()));
          warnings.addAll(uses.warnings());
          Input serving = input.serving(uses.byColumn());
          return serving.data().schema().equals(input.data().schema()) ? input : serving;
        });
    return new Settled<>(
        served.equals(guessed.inputs()) ? guessed.resolved() : resolve.apply(served),
        served,
        List.copyOf(warnings));
  }

  private static ColumnUses usesOf(Input input, List<Reading> readings) {
    if (readings.get(0).keys().isEmpty()) {
      return ViewUses.of(readings.get(0).query(), FileTable.of(input.data()).orElseThrow());
    }
    ColumnUses uses = new ColumnUses(Lineage::pathOf);
    readings.forEach(reading -> uses.add(reading.query(), reading.keys().orElseThrow()));
    return uses;
  }

  /**
   * A query of settled inputs, with its dates spelled as theirs are, and their codes sorted as
   * numbers.
   */
  public static Query respelled(Query query) {
    return ViewUses.sortingCodes(DateLiterals.respell(query));
  }

  /**
   * Whether a column of an answer was read as it is written, and its values can be shown as
   * numbers. It adds any warning.
   */
  public static boolean areNumbers(
      StructField column, Stream<@Nullable Object> values, List<Warning> warnings) {
    return ViewUses.isCode(column.dataType(), column.metadata())
        && WrittenKeys.areNumbers(values.toList(), column.name(), warnings);
  }
}
