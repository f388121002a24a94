package dev.plusminus.plan.sql;

import dev.plusminus.plan.query.Expressions;
import dev.plusminus.plan.query.PlainScan;
import dev.plusminus.plan.query.RowSteps;
import dev.plusminus.spark.Reflection;
import dev.plusminus.spark.Scala;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.BinaryComparison;
import org.apache.spark.sql.catalyst.expressions.Coalesce;
import org.apache.spark.sql.catalyst.expressions.EqualNullSafe;
import org.apache.spark.sql.catalyst.expressions.EqualTo;
import org.apache.spark.sql.catalyst.expressions.ExprId;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.IsNull;
import org.apache.spark.sql.catalyst.expressions.KnownFloatingPointNormalized;
import org.apache.spark.sql.catalyst.expressions.Or;
import org.apache.spark.sql.catalyst.plans.ExistenceJoin;
import org.apache.spark.sql.catalyst.plans.logical.Join;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.Project;
import org.apache.spark.sql.types.DataTypes;

/**
 * A query's rows as a scan of its largest table, with the other tables joined to each row. No
 * projection is run until the last.
 */
public final class SampledScan {
  /** A table with so many bytes has more keys than a sample can give answers for. */
  private static final double MANY_KEYS = 32e6;

  private final AggregateQuery query;
  private final JoinPath path;
  private final PlainScan scan;
  private final List<Serializable> steps = new ArrayList<>();
  private final List<JoinedSide> sides = new ArrayList<>();
  private final List<Expression> outputs;

  /** The columns of a row as far as it has come, and what each later one is computed from. */
  private List<Attribute> columns;

  private final Map<ExprId, Expression> definitions = new HashMap<>();

  /** Throws {@link NeedsScan}. */
  public SampledScan(AggregateQuery query) {
    this.query = query;
    LogicalPlan optimised = query.rows().execution().optimizedPlan();
    path = JoinPath.of(optimised);
    PlainScan.Finding finding = PlainScan.of(query.rows().with(path.table()));
    scan = finding.scan().orElseThrow(() -> new NeedsScan(finding.whyNot()));
    columns = scan.scanned();
    scan.conditions().forEach(test -> steps.add(RowSteps.filter(test, columns)));
    List<Attribute> own = Scala.list(path.table().output());
    List<Expression> computed = scan.outputs();
    IntStream.range(0, own.size())
        .forEach(i -> definitions.put(own.get(i).exprId(), computed.get(i)));
    for (LogicalPlan step : path.above()) {
      if (step instanceof Project projection) {
        Map<ExprId, Expression> more =
            Expressions.definitions(Scala.list(projection.projectList()));
        more.replaceAll((id, expression) -> inline(expression));
        definitions.putAll(more);
      } else if (step instanceof Join join) {
        addJoin(join, path.others().get(sides.size()));
      } else {
        steps.add(RowSteps.filter(inline(step.expressions().head()), columns));
      }
    }
    outputs = Scala.list(optimised.output()).stream().map(this::inline).toList();
  }

  private Expression inline(Expression expression) {
    return Expressions.inline(expression, definitions);
  }

  private void addJoin(Join join, LogicalPlan other) {
    JoinStep.Kind kind = JoinStep.Kind.of(join);
    List<Attribute> theirs = Scala.list(other.output());
    List<Expression> tests =
        Scala.list(join.condition().toList()).stream()
            .flatMap(condition -> Expressions.conjuncts(inline(condition)).stream())
            .toList();
    boolean notIn =
        kind == JoinStep.Kind.ANTI
            && tests.size() == 1
            && tests.get(0) instanceof Or either
            && either.left() instanceof EqualTo
            && either.right().semanticEquals(new IsNull(either.left()))
            && !keysOf(either.left(), theirs).isEmpty();
    List<Expression> ourKey = new ArrayList<>();
    List<Expression> theirKey = new ArrayList<>();
    List<Expression> rest = new ArrayList<>();
    for (Expression test : notIn ? List.of(((Or) tests.get(0)).left()) : tests) {
      List<Expression> pair = keysOf(test, theirs);
      if (pair.isEmpty()) {
        rest.add(test);
      } else {
        ourKey.addAll(asKey(pair.get(0), test));
        theirKey.addAll(asKey(pair.get(1), test));
      }
    }
    boolean joins = kind == JoinStep.Kind.INNER || kind == JoinStep.Kind.OUTER;
    List<Attribute> kept =
        theirs.stream()
            .filter(
                column ->
                    (joins && isUsedAfter(join, column))
                        || rest.stream().anyMatch(test -> test.references().contains(column)))
            .map(column -> column.withNullability(true))
            .toList();
    List<Attribute> joined = Stream.concat(columns.stream(), kept.stream()).toList();
    steps.add(
        new JoinStep(
            kind,
            RowSteps.projection(ourKey, columns),
            rest.isEmpty() ? null : RowSteps.filter(Expressions.allOf(rest), joined),
            kept.size(),
            notIn));
    sides.add(
        new JoinedSide(
            query.rows().with(other),
            RowSteps.projection(theirKey, theirs),
            RowSteps.projection(List.copyOf(kept), theirs)));
    columns =
        join.joinType() instanceof ExistenceJoin existence
            ? Stream.concat(columns.stream(), Stream.of(existence.exists())).toList()
            : joins ? joined : columns;
  }

  private boolean isUsedAfter(Join join, Attribute column) {
    return path.above().stream()
            .dropWhile(step -> step != join)
            .skip(1)
            .anyMatch(step -> step.references().contains(column))
        || path.above().get(path.above().size() - 1).outputSet().contains(column);
  }

  /** Our operand of an equality that can be hashed, and then theirs; or neither. */
  private List<Expression> keysOf(Expression test, List<Attribute> theirs) {
    if ((test instanceof EqualTo || test instanceof EqualNullSafe)
        && test instanceof BinaryComparison equal
        && equal.left().dataType().equals(equal.right().dataType())
        && (Keys.comparesAsBytes(equal.left().dataType())
            || equal.left().dataType().equals(DataTypes.BinaryType)
            || (equal.left() instanceof KnownFloatingPointNormalized
                && equal.right() instanceof KnownFloatingPointNormalized))) {
      for (List<Expression> pair :
          List.of(List.of(equal.left(), equal.right()), List.of(equal.right(), equal.left()))) {
        if (Expressions.readsOnly(pair.get(0), columns)
            && Expressions.readsOnly(pair.get(1), theirs)) {
          return pair;
        }
      }
    }
    return List.of();
  }

  /**
   * A key with a null matches nothing, so for {@code <=>} it is made of parts that are never null.
   */
  private static List<Expression> asKey(Expression operand, Expression test) {
    return test instanceof EqualTo
        ? List.of(operand)
        : List.of(
            new IsNull(operand),
            new Coalesce(
                Scala.seq(
                    List.of(
                        operand,
                        (Expression)
                            Reflection.call(
                                org.apache.spark.sql.catalyst.expressions.Literal$.MODULE$,
                                "default",
                                operand.dataType())))));
  }

  public PlainScan scan() {
    return scan;
  }

  public List<JoinedSide> sides() {
    return sides;
  }

  List<Expression> keys() {
    return outputs.subList(0, query.keyCount());
  }

  List<Expression> values() {
    return outputs.subList(query.keyCount(), outputs.size());
  }

  Measures.Layout layout() {
    return query.layout();
  }

  /** Whether the rows that are grouped are just those of the files. */
  boolean keepsEveryRow() {
    return steps.isEmpty();
  }

  RowPipeline pipeline() {
    return new RowPipeline(
        List.copyOf(steps),
        RowSteps.projection(keys(), columns),
        keys().stream().map(Expression::dataType).toList(),
        RowSteps.projection(values(), columns),
        layout());
  }

  /** Why sampling would not pay, going by the joins alone. */
  public Optional<String> whyScanIsBetter() {
    if (path.others().stream().mapToDouble(JoinPath::bytes).sum()
        > JoinPath.bytes(path.table()) / 2) {
      return Optional.of(
          "the other tables of the join, which must be read in full, are more than half the size of"
              + " the largest");
    }
    boolean byLargeKey =
        query
            .rows()
            .execution()
            .optimizedPlan()
            .exists(
                node ->
                    node instanceof Join join
                        && Math.min(JoinPath.bytes(join.left()), JoinPath.bytes(join.right()))
                            > MANY_KEYS
                        && groupsByKeyOf(join));
    return Optional.of(
            "the groups are the keys of a large table, and each has too few rows to sample")
        .filter(why -> byLargeKey);
  }

  private boolean groupsByKeyOf(Join join) {
    return Scala.list(join.condition().toList()).stream()
        .flatMap(condition -> Expressions.conjuncts(condition).stream())
        .anyMatch(
            test ->
                test instanceof EqualTo equal
                    && keys().stream()
                        .anyMatch(
                            key ->
                                key.semanticEquals(equal.left())
                                    || key.semanticEquals(equal.right())));
  }
}
