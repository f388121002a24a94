package dev.plusminus.plan.remainder;

import dev.plusminus.engine.Figure;
import dev.plusminus.engine.Premises;
import dev.plusminus.engine.Term;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.apache.spark.sql.catalyst.expressions.CreateArray;
import org.apache.spark.sql.catalyst.expressions.CreateNamedStruct;
import org.apache.spark.sql.catalyst.expressions.ElementAt;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.GetArrayItem;
import org.apache.spark.sql.catalyst.expressions.GetStructField;
import org.apache.spark.sql.catalyst.util.GenericArrayData;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.AtomicType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.NumericType;
import org.jspecify.annotations.Nullable;

/** Arrays and structs that hold estimates: making them, and taking a part. */
public final class Composites {
  private Composites() {}

  /** Empty for any other function. */
  static Optional<Traced> of(Expression call, List<Traced> operands) {
    Evaluation evaluation = Evaluation.ofOperands(call);
    if (call instanceof CreateArray || call instanceof CreateNamedStruct) {
      return Optional.of(
          new Traced(
              Kind.ESTIMATED,
              (row, trace) -> {
                List<Figure> all = Traced.all(operands, row, trace);
                return new Figure(
                    evaluation.on(all),
                    null,
                    Premises.NONE,
                    IntStream.range(0, all.size())
                        .filter(i -> call instanceof CreateArray || i % 2 == 1)
                        .mapToObj(all::get)
                        .toList());
              }));
    }
    boolean takesPart =
        call instanceof GetStructField
            || ((call instanceof GetArrayItem || call instanceof ElementAt)
                && call.children().head().dataType() instanceof ArrayType
                && operands.get(1).kind() == Kind.EXACT);
    boolean holdsNumbers =
        call.dataType() instanceof NumericType || !(call.dataType() instanceof AtomicType);
    return Optional.of(
            new Traced(
                holdsNumbers ? Kind.ESTIMATED : Kind.DECIDED,
                (row, trace) -> {
                  List<Figure> all = Traced.all(operands, row, trace);
                  Figure whole = all.get(0);
                  int count = whole.parts().size();
                  double index =
                      call instanceof GetStructField field
                          ? field.ordinal()
                          : Arithmetic.termOf(all.get(1)).value();
                  double place =
                      call instanceof ElementAt ? index > 0 ? index - 1 : count + index : index;
                  return (place >= 0 && place < count
                          ? whole.parts().get((int) place)
                          : Figure.exactly(evaluation.on(all)))
                      .provided(whole.premises());
                }))
        .filter(any -> takesPart);
  }

  /** The result of one call, from that of each estimate in it. An array of nulls is itself null. */
  public static Figure result(
      List<@Nullable Object> values, List<Term> terms, DataType type, boolean divides) {
    DataType each = type instanceof ArrayType array ? array.elementType() : type;
    double lost =
        divides && each instanceof DecimalType decimal ? Arithmetic.halfUnit(decimal.scale()) : 0;
    List<Figure> parts =
        IntStream.range(0, terms.size())
            .mapToObj(i -> Arithmetic.number(values.get(i), terms.get(i), lost, each))
            .toList();
    return type instanceof ArrayType
        ? new Figure(
            values.contains(null) ? null : new GenericArrayData(values.toArray()),
            null,
            Premises.NONE,
            parts)
        : parts.get(0);
  }
}
