package dev.plusminus.plan.sql;

import dev.plusminus.plan.columnar.BatchTest;
import dev.plusminus.plan.columnar.Memo;
import dev.plusminus.plan.scan.Expressions;
import dev.plusminus.plan.scan.Lineage;
import dev.plusminus.plan.scan.PlainScan;
import dev.plusminus.plan.scan.Query;
import dev.plusminus.plan.scan.RowSteps;
import dev.plusminus.plan.scan.ScanUse;
import dev.plusminus.spark.Scala;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.If;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.expressions.aggregate.AggregateExpression;
import org.apache.spark.sql.catalyst.expressions.aggregate.CollectSet;
import org.apache.spark.sql.catalyst.expressions.aggregate.HyperLogLogPlusPlus;
import org.apache.spark.sql.catalyst.expressions.aggregate.Max;
import org.apache.spark.sql.catalyst.expressions.aggregate.Min;
import org.apache.spark.sql.catalyst.planning.PhysicalAggregation$;
import org.apache.spark.sql.catalyst.plans.logical.Aggregate;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.Repartition;
import org.apache.spark.sql.types.DataType;
import org.jspecify.annotations.Nullable;

/**
 * An aggregate of extremes and distinct values, which repeated rows do not change. A few
 * <em>witnesses</em> give the same answer as all its rows: one row for each distinct value, and the
 * one that has each extreme.
 *
 * @param use its keys are those that tell witnesses apart, the operands of the extremes, and the
 *     columns that {@code sources} name
 * @param groupKeys how many of the first are those of the aggregate itself
 * @param greatest for each extreme, whether it is a maximum
 * @param sources for each key that follows from one stored column, that column
 */
public record WitnessQuery(
    Aggregate aggregate,
    ScanUse use,
    int groupKeys,
    List<DataType> keyTypes,
    List<DataType> valueTypes,
    List<Boolean> greatest,
    List<Optional<Source>> sources,
    Work work) {
  /**
   * What a task does with each row.
   *
   * @param tests the filter again, for batches
   * @param inputs what the keys and the values read
   * @param row what is kept of a witness
   */
  public record Work(
      RowSteps filter,
      List<BatchTest> tests,
      RowSteps keys,
      RowSteps values,
      Memo.Inputs inputs,
      RowSteps row)
      implements Serializable {}

  /**
   * The stored column that a key follows from.
   *
   * @param span the place of the column among the keys of the scan
   * @param keys gives the key of a row with some value there; none if the filters drop that row
   */
  public record Source(
      List<String> path, int span, Function<@Nullable Object, List<@Nullable Object>> keys) {}

  /** Empty for an aggregate of anything else, or of more than a filtered table. */
  public static Optional<WitnessQuery> of(Query query, LogicalPlan node) {
    if (!(node instanceof Aggregate aggregate) || !JoinPath.isScan(aggregate.child())) {
      return Optional.empty();
    }
    List<Expression> keys = new ArrayList<>(Scala.list(aggregate.groupingExpressions()));
    List<Expression> operands = new ArrayList<>();
    List<Expression> values = new ArrayList<>();
    List<Boolean> greatest = new ArrayList<>();
    for (AggregateExpression call :
        Scala.list(PhysicalAggregation$.MODULE$.unapply(node).get()._2())) {
      Expression function = call.aggregateFunction();
      List<Expression> filter = Scala.list(call.filter().toList());
      if (function instanceof Min || function instanceof Max) {
        Expression operand = function.children().head();
        operands.add(operand);
        values.add(
            filter.isEmpty()
                ? operand
                : new If(filter.get(0), operand, new Literal(null, operand.dataType())));
        greatest.add(function instanceof Max);
      } else if (call.isDistinct()
          || function instanceof CollectSet
          || function instanceof HyperLogLogPlusPlus) {
        Stream.concat(Scala.list(function.children()).stream(), filter.stream())
            .filter(operand -> !operand.foldable())
            .forEach(keys::add);
      } else {
        return Optional.empty();
      }
    }
    List<Expression> all =
        Stream.of(keys, operands, values, List.<Expression>copyOf(read(aggregate)))
            .flatMap(List::stream)
            .toList();
    if (!Stream.concat(keys.stream(), operands.stream())
            .allMatch(own -> SampledAggregate.isKey(own.dataType()))
        || !Stream.concat(
                all.stream(),
                new JoinPath(aggregate.child(), List.of(), List.of(), List.of()).expressions())
            .allMatch(RowSteps::canLift)) {
      return Optional.empty();
    }
    return PlainScan.of(query.with(Expressions.select(all, aggregate.child())))
        .scan()
        .filter(
            scan ->
                scan.lineages(keys.size(), keys.size() + operands.size()).stream()
                    .allMatch(Lineage::hasSpans))
        .map(scan -> of(aggregate, scan, keys.size(), greatest));
  }

  private static List<Attribute> read(Aggregate aggregate) {
    return Scala.list(aggregate.child().output()).stream()
        .filter(aggregate.references()::contains)
        .toList();
  }

  private static WitnessQuery of(
      Aggregate aggregate, PlainScan scan, int keyCount, List<Boolean> greatest) {
    List<Expression> outputs = scan.outputs();
    List<Expression> keys = outputs.subList(0, keyCount);
    List<Expression> values =
        outputs.subList(keyCount + greatest.size(), keyCount + 2 * greatest.size());
    List<Lineage> spans = new ArrayList<>(scan.lineages(0, keyCount + greatest.size()));
    List<Optional<Source>> sources = new ArrayList<>();
    for (Expression key : keys) {
      Lineage own = scan.lineage(key);
      sources.add(
          own.onlySource()
              .map(
                  column -> {
                    List<UnaryOperator<@Nullable Object>> tests =
                        scan.conditions().stream()
                            .flatMap(condition -> Expressions.conjuncts(condition).stream())
                            .map(scan::lineage)
                            .filter(
                                test ->
                                    test.onlySource().isPresent()
                                        && test.sources().equals(own.sources()))
                            .map(Lineage::ofSource)
                            .toList();
                    UnaryOperator<@Nullable Object> keyOf = own.ofSource();
                    spans.add(scan.lineage(column));
                    return new Source(
                        own.sources().get(0),
                        spans.size() - 1,
                        value ->
                            tests.stream().allMatch(test -> Objects.equals(test.apply(value), true))
                                ? Collections.singletonList(keyOf.apply(value))
                                : List.of());
                  }));
    }
    return new WitnessQuery(
        aggregate,
        new ScanUse(
            scan, spans.stream().map(Optional::of).toList(), List.of(), null, List.of(), false),
        aggregate.groupingExpressions().size(),
        keys.stream().map(Expression::dataType).toList(),
        values.stream().map(Expression::dataType).toList(),
        greatest,
        sources,
        new Work(
            RowSteps.filter(Expressions.allOf(scan.conditions()), scan.scanned()),
            scan.conditions().stream()
                .flatMap(condition -> Expressions.conjuncts(condition).stream())
                .map(test -> new BatchTest(test, scan.scanned()))
                .toList(),
            RowSteps.projection(keys, scan.scanned()),
            RowSteps.projection(values, scan.scanned()),
            new Memo.Inputs(Stream.concat(keys.stream(), values.stream()).toList(), scan.scanned()),
            RowSteps.projection(
                outputs.subList(keyCount + 2 * greatest.size(), outputs.size()), scan.scanned())));
  }

  /** The aggregate of some witnesses. They are in one partition, so that it takes no shuffle. */
  public LogicalPlan on(List<InternalRow> witnesses) {
    return aggregate.withNewChildren(
        Scala.seq(
            List.of(new Repartition(1, false, Expressions.table(read(aggregate), witnesses)))));
  }
}
