package dev.plusminus.plan.guess;

import dev.plusminus.source.input.Input;
import dev.plusminus.source.input.UnknownColumnException;
import dev.plusminus.source.text.ColumnNote;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.apache.spark.sql.AnalysisException;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructField;

/**
 * Where a query does not fit the types that were guessed from text, it may fit others that the
 * cells also have: whole numbers as integers, or ISO dates as text. Only the columns that need it
 * are changed.
 */
final class OtherTypes {
  private OtherTypes() {}

  /**
   * Resolves a query with the guessed types, or else with the first others that fit.
   *
   * @param resolve resolves it, after a change to its input
   * @param columns the paths of the columns that it then uses
   */
  static <T> T fit(
      boolean guessed,
      Function<UnaryOperator<Input>, T> resolve,
      Function<T, Collection<List<String>>> columns) {
    try {
      return resolve.apply(input -> input);
    } catch (Exception e) {
      if (!(e instanceof AnalysisException) || UnknownColumnException.isOne(e) || !guessed) {
        throw e;
      }
      for (DataType other :
          List.of(DataTypes.LongType, DataTypes.IntegerType, DataTypes.StringType)) {
        Set<List<String>> kept = new HashSet<>();
        Optional<T> fitting = attempt(resolve, other, kept);
        if (fitting.isPresent()) {
          for (List<String> column : columns.apply(fitting.get())) {
            kept.add(column);
            if (attempt(resolve, other, kept).isEmpty()) {
              kept.remove(column);
            }
          }
          return attempt(resolve, other, kept).orElseThrow();
        }
      }
      throw e;
    }
  }

  /**
   * Empty if the query does not fit when all columns that can, but for those kept, have this type.
   */
  private static <T> Optional<T> attempt(
      Function<UnaryOperator<Input>, T> resolve, DataType other, Set<List<String>> kept) {
    ColumnNote allows = other instanceof StringType ? ColumnNote.SORTABLE : ColumnNote.WHOLE;
    try {
      return Optional.of(
          resolve.apply(
              input ->
                  input.retyped(
                      (path, field) ->
                          allows.isOn(field.metadata()) && !kept.contains(path)
                              ? new StructField(field.name(), other, true, field.metadata())
                              : field)));
    } catch (Exception e) {
      if (e instanceof AnalysisException) {
        return Optional.empty();
      }
      throw e;
    }
  }
}
