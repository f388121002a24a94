package dev.plusminus.plan.measure;

import dev.plusminus.plan.weights.Coefficients;
import dev.plusminus.result.BadInputException;
import dev.plusminus.source.input.Columns;
import dev.plusminus.source.input.Input;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StructField;
import org.jspecify.annotations.Nullable;

/**
 * A measure, resolved against one input.
 *
 * @param what its name in words
 * @param columns what must be selected for it
 * @param value how it follows from those; for weights still to be fitted, a stand-in
 * @param features X, for a projection
 * @param names the names of those columns, if X is made of named ones
 * @param weights theirs, if those are known
 */
public record ResolvedMeasure(
    String what,
    List<Column> columns,
    RowValue value,
    @Nullable Features features,
    List<String> names,
    List<Double> weights) {
  private ResolvedMeasure(
      String what, List<Column> columns, RowValue value, @Nullable Features features) {
    this(what, columns, value, features, List.of(), List.of());
  }

  public static ResolvedMeasure everyRow() {
    return new ResolvedMeasure("rows", List.of(), new RowValue.One(null), null);
  }

  public static ResolvedMeasure column(Input input, String name) {
    StructField field = new Columns(input).scalar(name);
    return scalar(field.name(), Columns.literal(field), field.dataType());
  }

  public static ResolvedMeasure expression(Input input, String what, Column column) {
    DataType type = typeOf(input, what, column);
    if (!Columns.isScalar(type)) {
      throw new BadInputException(
          "The expression %s is %s, not numeric. Cast it to DOUBLE.", what, type.simpleString());
    }
    return scalar(what, column, type);
  }

  /** What a count counts: the rows in which a column of any type has a value. */
  public static ResolvedMeasure presence(Input input, String what, Column column) {
    DataType type = typeOf(input, what, column);
    ResolvedMeasure plain =
        Columns.isScalar(type)
            ? scalar(what, column, type)
            : scalar(what, functions.when(column.isNotNull(), 1), DataTypes.IntegerType);
    return new ResolvedMeasure(what, plain.columns, new RowValue.One(plain.value), null);
  }

  private static ResolvedMeasure scalar(String what, Column column, DataType type) {
    return new ResolvedMeasure(what, List.of(column), RowValue.Scalar.of(type), null);
  }

  private static DataType typeOf(Input input, String what, Column column) {
    StructField[] fields = input.data().select(column).schema().fields();
    if (fields.length != 1) {
      throw new BadInputException(
          "The expression %s gives %d columns, and must give one.", what, fields.length);
    }
    return fields[0].dataType();
  }

  /**
   * A projection of one array or vector; {@code weights} is null if they are still to be fitted.
   */
  public static ResolvedMeasure projection(
      Input input, String what, Column column, @Nullable Coefficients weights) {
    DataType type = typeOf(input, what, column);
    if (!Columns.isVector(type)) {
      throw new BadInputException(
          "%s is %s, and weights by index need an array of numbers or an MLlib vector. For named"
              + " columns, give column,weight and no --column.",
          what, type.simpleString());
    }
    Features features =
        new Features.Indexed(
            what, type instanceof ArrayType array ? RowValue.Scalar.of(array.elementType()) : null);
    return new ResolvedMeasure(
        "w'" + what,
        List.of(column),
        weights == null ? new RowValue.One(null) : features.project(weights),
        features);
  }

  /** A projection of named columns. Only those with non-zero weight are selected. */
  public static ResolvedMeasure projection(Input input, Coefficients weights) {
    Columns columns = new Columns(input);
    Set<String> seen = new HashSet<>();
    List<StructField> fields = new ArrayList<>();
    for (int i = 0; i < weights.values().length; i++) {
      StructField field = columns.find(weights.names().get(i));
      if (!seen.add(field.name())) {
        throw new BadInputException("Column \"%s\" has more than one weight.", field.name());
      }
      if (weights.values()[i] != 0) {
        fields.add(columns.scalar(field.name()));
      }
    }
    List<String> names = fields.stream().map(StructField::name).toList();
    return named(
        fields,
        Coefficients.named(
            names, Arrays.stream(weights.values()).filter(weight -> weight != 0).toArray()));
  }

  /** A projection of all numeric columns but a response, with weights still to be fitted. */
  public static ResolvedMeasure allNumericColumns(
      Input input, Optional<StructField> response, String option) {
    List<StructField> fields =
        Arrays.stream(input.data().schema().fields())
            .filter(
                field ->
                    field.dataType() instanceof NumericType && !response.equals(Optional.of(field)))
            .toList();
    if (fields.isEmpty()) {
      throw new BadInputException(
          "%s has no numeric columns for %s. Name an array or vector with --column.",
          input.label(), option);
    }
    return named(fields, null);
  }

  /** Also selects the column that weights are to explain, as the last element of X. */
  public ResolvedMeasure withResponse(StructField response) {
    return new ResolvedMeasure(
        what,
        Stream.concat(columns.stream(), Stream.of(Columns.literal(response))).toList(),
        value,
        new Features.WithResponse(
            Objects.requireNonNull(features),
            RowValue.Scalar.of(response.dataType()),
            columns.size()),
        names,
        weights);
  }

  private static ResolvedMeasure named(List<StructField> fields, @Nullable Coefficients weights) {
    Features features =
        new Features.Named(
            fields.stream().map(field -> RowValue.Scalar.of(field.dataType())).toList());
    return new ResolvedMeasure(
        String.format(
            Locale.ROOT, "w'X over %,d column%s", fields.size(), fields.size() == 1 ? "" : "s"),
        fields.stream().map(Columns::literal).toList(),
        weights == null ? new RowValue.One(null) : features.project(weights),
        features,
        fields.stream().map(StructField::name).toList(),
        weights == null ? List.of() : Arrays.stream(weights.values()).boxed().toList());
  }
}
