package dev.plusminus.plan.sql;

import dev.plusminus.spark.Scala;
import java.util.List;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.optimizer.NormalizeFloatingNumbers$;
import org.apache.spark.sql.catalyst.planning.ExtractEquiJoinKeys$;
import org.apache.spark.sql.catalyst.planning.ExtractSingleColumnNullAwareAntiJoin$;
import org.apache.spark.sql.catalyst.plans.logical.Join;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StringType;

/**
 * A join's condition, taken apart as Spark's own hash joins take it. Two keys are equal just when
 * their bytes are.
 *
 * @param ours the key of a sampled row
 * @param theirs that of a row of the other side
 * @param rest what a match must meet besides
 * @param nullsMatch whether a null key may match any other, as for NOT IN
 */
record JoinKeys(
    List<Expression> ours, List<Expression> theirs, List<Expression> rest, boolean nullsMatch) {
  /** Throws {@link NeedsScan}. */
  static JoinKeys of(Join join, LogicalPlan other) {
    var notIn = ExtractSingleColumnNullAwareAntiJoin$.MODULE$.unapply(join);
    if (notIn.isDefined()) {
      return new JoinKeys(asBytes(notIn.get()._1()), asBytes(notIn.get()._2()), List.of(), true);
    }
    var equal = ExtractEquiJoinKeys$.MODULE$.unapply(join);
    if (equal.isEmpty()) {
      return new JoinKeys(List.of(), List.of(), Scala.list(join.condition().toList()), false);
    }
    List<Expression> left = asBytes(equal.get()._2());
    List<Expression> right = asBytes(equal.get()._3());
    boolean samplesLeft = other == join.right();
    return new JoinKeys(
        samplesLeft ? left : right,
        samplesLeft ? right : left,
        Scala.list(equal.get()._4().toList()),
        false);
  }

  private static List<Expression> asBytes(scala.collection.Seq<Expression> key) {
    List<Expression> parts = Scala.list(key);
    if (parts.stream()
        .anyMatch(
            part ->
                part.dataType()
                    .existsRecursively(
                        type ->
                            type instanceof StringType && !type.equals(DataTypes.StringType)))) {
      throw new NeedsScan("a join compares text by a collation");
    }
    return parts.stream().map(NormalizeFloatingNumbers$.MODULE$::normalize).toList();
  }
}
