package dev.plusminus.plan.sql;

import dev.plusminus.plan.query.Definitions;
import dev.plusminus.plan.query.Expressions;
import dev.plusminus.plan.query.PlainScan;
import dev.plusminus.plan.query.RowSteps;
import dev.plusminus.spark.Scala;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.plans.ExistenceJoin;
import org.apache.spark.sql.catalyst.plans.logical.Join;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.Project;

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

  private final Definitions definitions = new Definitions(List.of());

  /** The keys of the joins between two large tables. */
  private final List<Expression> largeKeys = new ArrayList<>();

  /** Throws {@link NeedsScan}. */
  public SampledScan(AggregateQuery query) {
    this.query = query;
    LogicalPlan optimised = query.rows().plan();
    path = JoinPath.of(optimised);
    PlainScan.Finding finding = PlainScan.of(query.rows().with(path.table()));
    scan = finding.scan().orElseThrow(() -> new NeedsScan(finding.whyNot()));
    columns = scan.scanned();
    scan.conditions().forEach(test -> steps.add(RowSteps.filter(test, columns)));
    List<Attribute> own = Scala.list(path.table().output());
    List<Expression> computed = scan.outputs();
    IntStream.range(0, own.size()).forEach(i -> definitions.define(own.get(i), computed.get(i)));
    for (LogicalPlan step : path.above()) {
      if (step instanceof Project projection) {
        definitions.project(Scala.list(projection.projectList()));
      } else if (step instanceof Join join) {
        addJoin(join, path.others().get(sides.size()));
      } else {
        steps.add(RowSteps.filter(inline(step.expressions().head()), columns));
      }
    }
    outputs = Scala.list(optimised.output()).stream().map(this::inline).toList();
  }

  private Expression inline(Expression expression) {
    return definitions.inline(expression);
  }

  private void addJoin(Join join, LogicalPlan other) {
    JoinStep.Kind kind = JoinStep.Kind.of(join);
    List<Attribute> theirs = Scala.list(other.output());
    JoinKeys keys = JoinKeys.of(join, other);
    List<Expression> rest = keys.rest().stream().map(this::inline).toList();
    boolean joins = kind == JoinStep.Kind.INNER || kind == JoinStep.Kind.OUTER;
    List<Attribute> kept =
        theirs.stream()
            .filter(
                column ->
                    (joins && isUsedAfter(join, column))
                        || keys.rest().stream()
                            .anyMatch(test -> test.references().contains(column)))
            .map(column -> column.withNullability(true))
            .toList();
    List<Attribute> joined = Stream.concat(columns.stream(), kept.stream()).toList();
    steps.add(
        new JoinStep(
            kind,
            RowSteps.projection(keys.ours().stream().map(this::inline).toList(), columns),
            rest.isEmpty() ? null : RowSteps.filter(Expressions.allOf(rest), joined),
            kept.size(),
            keys.nullsMatch()));
    if (Math.min(JoinPath.bytes(join.left()), JoinPath.bytes(join.right())) > MANY_KEYS) {
      Stream.concat(keys.ours().stream(), keys.theirs().stream())
          .map(this::inline)
          .forEach(largeKeys::add);
    }
    sides.add(
        new JoinedSide(
            query.rows().with(other),
            RowSteps.projection(keys.theirs(), theirs),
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
        keys().stream().anyMatch(key -> largeKeys.stream().anyMatch(key::semanticEquals));
    return Optional.of(
            "the groups are the keys of a large table, and each has too few rows to sample")
        .filter(why -> byLargeKey);
  }
}
