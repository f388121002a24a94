package dev.plusminus.plan.sql;

import dev.plusminus.engine.ValueFacts;
import dev.plusminus.plan.scan.Definitions;
import dev.plusminus.plan.scan.Expressions;
import dev.plusminus.plan.scan.PlainScan;
import dev.plusminus.plan.scan.RowSteps;
import dev.plusminus.plan.scan.ScanUse;
import dev.plusminus.spark.Scala;
import dev.plusminus.stats.BlockReducer;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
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
 * A query's rows as a scan of its largest table, with the other tables joined to each row. No
 * projection is run until the last.
 */
public final class SampledScan {

  private final AggregateQuery query;
  private final JoinPath path;
  private final PlainScan scan;
  private final List<Serializable> steps = new ArrayList<>();
  private final List<JoinedSide> sides = new ArrayList<>();
  private final List<List<Attribute>> keptOfSides = new ArrayList<>();
  private final List<Expression> outputs;

  /** The columns of a row as far as it has come, and what each later one is computed from. */
  private List<Attribute> columns;

  private final Definitions definitions = new Definitions(List.of());

  /** The keys of each join, with the bytes of its smaller side. */
  private final Map<Expression, Double> joinKeys = new HashMap<>();

  /** Empty if there is an obstacle. */
  public static Optional<SampledScan> of(AggregateQuery query, Obstacles obstacles) {
    return JoinPath.of(query.rows().plan(), obstacles)
        .flatMap(
            path -> {
              PlainScan.Finding finding = PlainScan.of(query.rows().with(path.table()));
              return finding
                  .scan()
                  .or(() -> obstacles.add(finding.whyNot()))
                  .map(scan -> new SampledScan(query, path, scan, obstacles));
            })
        .filter(any -> obstacles.first().isEmpty());
  }

  private SampledScan(AggregateQuery query, JoinPath path, PlainScan scan, Obstacles obstacles) {
    this.query = query;
    this.path = path;
    this.scan = scan;
    columns = scan.scanned();
    scan.conditions().forEach(test -> steps.add(RowSteps.filter(test, columns)));
    List<Attribute> own = Scala.list(path.table().output());
    List<Expression> computed = scan.outputs();
    IntStream.range(0, own.size()).forEach(i -> definitions.define(own.get(i), computed.get(i)));
    for (LogicalPlan step : path.above()) {
      if (step instanceof Project projection) {
        definitions.project(Scala.list(projection.projectList()));
      } else if (step instanceof Join join) {
        addJoin(join, path.others().get(sides.size()), obstacles);
      } else {
        steps.add(RowSteps.filter(inline(step.expressions().head()), columns));
      }
    }
    outputs = query.rows().output().stream().map(this::inline).toList();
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
      obstacles.add("a join compares text by a collation");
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
            query.rows().with(other),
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

  private List<Expression> keys() {
    return outputs.subList(0, query.keyCount());
  }

  private List<Expression> values() {
    return outputs.subList(query.keyCount(), outputs.size());
  }

  public AggregateQuery query() {
    return query;
  }

  /**
   * After the query's own values come the joined numbers that they are computed from, each a
   * measure of its own.
   */
  public RowPipeline pipeline() {
    List<Expression> values = new ArrayList<>(values());
    BlockReducer.Layout own = query.layout();
    List<BlockReducer.Pair> pairs = new ArrayList<>(own.pairs());
    List<Double> units = new ArrayList<>(own.units());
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
            IntStream.range(0, own.pairs().size())
                .filter(
                    i ->
                        reads.test(values.get(pairs.get(i).x()))
                            || reads.test(values.get(pairs.get(i).y())))
                .boxed()
                .collect(Collectors.toSet());
        if (column.dataType() instanceof NumericType && !users.isEmpty()) {
          numbers.add(
              new RowPipeline.JoinedNumber(
                  side,
                  kept.indexOf(column),
                  column.dataType(),
                  pairs.size(),
                  users,
                  values().stream()
                      .anyMatch(
                          value ->
                              value.exists(
                                  part ->
                                      part instanceof Divide quotient
                                          && reads.test(quotient.right())))));
          pairs.add(new BlockReducer.Pair(values.size(), values.size()));
          values.add(Measures.unscaled(column));
          units.add(Math.pow(10, Measures.decimals(column).orElse(0)));
        }
      }
    }
    return new RowPipeline(
        List.copyOf(steps),
        RowSteps.projection(keys(), columns),
        keys().stream().map(Expression::dataType).toList(),
        RowSteps.projection(values, columns),
        new BlockReducer.Layout(own.kind(), pairs, own.ranked(), units),
        numbers);
  }

  public ScanUse use() {
    ValueRanges ranges = new ValueRanges(scan, values());
    Map<Integer, List<String>> counted = ranges.counted(query.layout().pairs());
    boolean onlyFilters = steps.size() == scan.conditions().size();
    Set<Integer> rowCounts =
        counted.keySet().stream()
            .filter(measure -> onlyFilters && List.of().equals(counted.get(measure)))
            .collect(Collectors.toSet());
    return new ScanUse(
        scan,
        keys().stream().map(ranges::lineage).toList(),
        steps.isEmpty(),
        ranges.sources(),
        ranges.range(),
        counted,
        new ValueFacts(rowCounts, ranges.possible(query.layout()), Map.of(), 1, List.of()),
        ranges.filteredColumns(query.layout().pairs(), !sides.isEmpty()),
        sides.isEmpty() && values().stream().filter(value -> !value.foldable()).count() == 1);
  }

  /**
   * The bytes of its tables.
   *
   * @param joined those that are read in full
   * @param grouped the largest of them whose join key is also a key of the groups
   */
  public record Sizes(double sampled, double joined, double grouped) {}

  public Sizes sizes() {
    return new Sizes(
        JoinPath.bytes(path.table()),
        path.others().stream().mapToDouble(JoinPath::bytes).sum(),
        keys().stream()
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
