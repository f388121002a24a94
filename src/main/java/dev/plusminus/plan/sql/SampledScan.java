package dev.plusminus.plan.sql;

import dev.plusminus.plan.columnar.BatchTest;
import dev.plusminus.plan.columnar.BatchValue;
import dev.plusminus.plan.columnar.Memo;
import dev.plusminus.plan.remainder.Obstacles;
import dev.plusminus.plan.scan.Definitions;
import dev.plusminus.plan.scan.Expressions;
import dev.plusminus.plan.scan.PlainScan;
import dev.plusminus.plan.scan.Query;
import dev.plusminus.plan.scan.RowSteps;
import dev.plusminus.spark.Scala;
import dev.plusminus.stats.BlockReducer;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.Divide;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.optimizer.NormalizeFloatingNumbers$;
import org.apache.spark.sql.catalyst.planning.ExtractEquiJoinKeys$;
import org.apache.spark.sql.catalyst.planning.ExtractSingleColumnNullAwareAntiJoin$;
import org.apache.spark.sql.catalyst.plans.ExistenceJoin;
import org.apache.spark.sql.catalyst.plans.logical.Join;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.Project;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StringType;

/**
 * The rows of some aggregates as a scan of one table, with the other tables joined to each row. No
 * projection is run until the last.
 */
public final class SampledScan {
  /** Each value may take a generated class of its own, and past so many one for all is faster. */
  private static final int MOST_BATCHED = 64;

  private final Query query;
  private final JoinPath path;
  private final PlainScan scan;
  private final List<Expression> tests;
  private final List<Serializable> steps = new ArrayList<>();
  private final List<BatchTest> leading = new ArrayList<>();
  private final List<JoinedSide> sides = new ArrayList<>();
  private final List<List<Attribute>> keptOfSides = new ArrayList<>();
  private final List<Taken> taken = new ArrayList<>();
  private final RowPipeline pipeline;

  /** The columns of a row as far as it has come, and what each later one is computed from. */
  private List<Attribute> columns;

  private final Definitions definitions = new Definitions(List.of());

  /** The keys of each join, with the bytes of its smaller side. */
  private final Map<Expression, Double> joinKeys = new HashMap<>();

  /** What one aggregate takes from the rows. */
  record Taken(
      int number, SampledAggregate aggregate, List<Expression> keys, List<Expression> values) {}

  /**
   * A scan may serve other paths too. So {@code tests} has the filters that only this one has, and
   * {@code computed} the columns of its table, both as expressions of the scanned columns. The path
   * gives the inputs of the aggregates, one after another.
   */
  SampledScan(
      Query query,
      JoinPath path,
      PlainScan scan,
      List<Expression> tests,
      List<Expression> computed,
      Map<Integer, SampledAggregate> aggregates,
      Obstacles obstacles) {
    this.query = query;
    this.path = path;
    this.scan = scan;
    this.tests = tests;
    columns = scan.scanned();
    Stream.concat(scan.conditions().stream(), tests.stream()).forEach(this::addFilter);
    List<Attribute> own = Scala.list(path.table().output());
    IntStream.range(0, own.size()).forEach(i -> definitions.define(own.get(i), computed.get(i)));
    for (LogicalPlan step : path.above()) {
      if (step instanceof Project projection) {
        definitions.project(Scala.list(projection.projectList()));
      } else if (step instanceof Join join) {
        addJoin(join, path.others().get(sides.size()), obstacles);
      } else {
        addFilter(inline(step.expressions().head()));
      }
    }
    Iterator<Expression> inputs = path.output().stream().map(this::inline).iterator();
    aggregates.forEach(
        (number, aggregate) -> {
          List<Expression> all =
              Stream.generate(inputs::next).limit(aggregate.inputs.size()).toList();
          taken.add(
              new Taken(
                  number,
                  aggregate,
                  all.subList(0, aggregate.keys.size()),
                  all.subList(aggregate.keys.size(), all.size())));
        });
    pipeline =
        new RowPipeline(List.copyOf(steps), leading, taken.stream().map(this::intake).toList());
  }

  private void addFilter(Expression condition) {
    steps.add(RowSteps.filter(condition, columns));
    Expressions.conjuncts(condition).stream()
        .filter(any -> sides.isEmpty())
        .forEach(test -> leading.add(new BatchTest(test, columns)));
  }

  private Expression inline(Expression expression) {
    return definitions.inline(expression);
  }

  private void addJoin(Join join, LogicalPlan other, Obstacles obstacles) {
    JoinStep.Kind kind = Objects.requireNonNull(JoinPath.kindOf(join));
    List<Attribute> theirs = Scala.list(other.output());
    JoinKeys keys = JoinKeys.of(join, other);
    if (keys.ours().stream()
        .anyMatch(
            part ->
                part.dataType()
                    .existsRecursively(
                        type ->
                            type instanceof StringType && !type.equals(DataTypes.StringType)))) {
      obstacles.add(
          "the join on "
              + Obstacles.quote(join.condition().get())
              + " compares text by a collation; compare plain text");
    }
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
    double smaller = Math.min(JoinPath.bytes(join.left()), JoinPath.bytes(join.right()));
    Stream.concat(keys.ours().stream(), keys.theirs().stream())
        .forEach(key -> joinKeys.merge(inline(key).canonicalized(), smaller, Math::max));
    sides.add(
        new JoinedSide(
            query.with(other),
            RowSteps.projection(keys.theirs(), theirs),
            RowSteps.projection(List.copyOf(kept), theirs),
            kept.size(),
            joins));
    keptOfSides.add(kept);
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

  public List<JoinedSide> sides() {
    return sides;
  }

  public RowPipeline pipeline() {
    return pipeline;
  }

  List<Taken> taken() {
    return taken;
  }

  List<Expression> tests() {
    return tests;
  }

  /** Whether it has no steps but the scan's filters and its own {@link #tests}. */
  boolean onlyFilters() {
    return steps.size() == scan.conditions().size() + tests.size();
  }

  /**
   * After an aggregate's own values come the joined numbers that they are computed from, each a
   * measure of its own.
   */
  private RowPipeline.Intake intake(Taken own) {
    List<Expression> values = new ArrayList<>(own.values);
    List<BlockReducer.Pair> ofCalls = own.aggregate.measures.ofCalls();
    Map<Integer, BlockReducer.Pair> pairs = new TreeMap<>();
    ofCalls.forEach(pair -> pairs.put(pairs.size(), pair));
    List<RowPipeline.JoinedNumber> numbers = new ArrayList<>();
    for (int side = 0; side < sides.size(); side++) {
      List<Attribute> kept = keptOfSides.get(side);
      for (Attribute column : kept) {
        Predicate<Expression> reads =
            part ->
                part.references().contains(column)
                    || Definitions.heldIn(List.of(part)).values().stream()
                        .anyMatch(held -> held.references().contains(column));
        Set<Integer> users =
            IntStream.range(0, ofCalls.size())
                .filter(
                    i ->
                        reads.test(values.get(ofCalls.get(i).x()))
                            || reads.test(values.get(ofCalls.get(i).y())))
                .boxed()
                .collect(Collectors.toSet());
        if (column.dataType() instanceof NumericType && !users.isEmpty()) {
          int measure = own.aggregate.measures.ofJoined(column);
          numbers.add(
              new RowPipeline.JoinedNumber(
                  side,
                  kept.indexOf(column),
                  column.dataType(),
                  measure,
                  users,
                  own.values.stream()
                      .anyMatch(
                          value ->
                              value.exists(
                                  part ->
                                      part instanceof Divide quotient
                                          && reads.test(quotient.right())))));
          pairs.put(measure, new BlockReducer.Pair(values.size(), values.size()));
          values.add(Measures.unscaled(column));
        }
      }
    }
    return new RowPipeline.Intake(
        own.number,
        RowSteps.projection(own.keys, columns),
        own.aggregate.keyTypes(),
        RowSteps.projection(values, columns),
        pairs,
        numbers,
        sides.isEmpty() && values.size() <= MOST_BATCHED && Definitions.heldIn(values).isEmpty()
            ? new RowPipeline.Batched(
                new Memo.Inputs(own.keys, columns),
                values.stream().map(value -> BatchValue.of(value, columns)).toList())
            : null);
  }

  /**
   * The bytes of its tables.
   *
   * @param joined those that are read in full
   * @param grouped the largest of them whose join key is also a key of the groups
   */
  public record Sizes(double sampled, double joined, double grouped) {
    public static final Sizes NONE = new Sizes(0, 0, 0);

    public Sizes and(Sizes other) {
      return new Sizes(
          sampled + other.sampled, joined + other.joined, Math.max(grouped, other.grouped));
    }
  }

  public Sizes sizes() {
    return new Sizes(
        JoinPath.bytes(path.table()),
        path.others().stream().mapToDouble(JoinPath::bytes).sum(),
        taken.stream()
            .flatMap(own -> own.keys.stream())
            .mapToDouble(key -> joinKeys.getOrDefault(key.canonicalized(), 0.0))
            .max()
            .orElse(0));
  }

  /**
   * A join's condition, taken apart as Spark's own hash joins take it. Two keys are equal just when
   * their bytes are.
   *
   * @param ours the key of a sampled row
   * @param theirs that of a row of the other side
   * @param rest what a match must meet besides
   * @param nullsMatch whether a null key may match any other, as for NOT IN
   */
  private record JoinKeys(
      List<Expression> ours, List<Expression> theirs, List<Expression> rest, boolean nullsMatch) {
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
      return Scala.list(key).stream().map(NormalizeFloatingNumbers$.MODULE$::normalize).toList();
    }
  }
}
