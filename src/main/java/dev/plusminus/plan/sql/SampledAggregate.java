package dev.plusminus.plan.sql;

import dev.plusminus.engine.Abandoned;
import dev.plusminus.engine.Estimates;
import dev.plusminus.engine.Figure;
import dev.plusminus.plan.remainder.ExactRows;
import dev.plusminus.plan.remainder.Heading;
import dev.plusminus.plan.remainder.Kind;
import dev.plusminus.plan.remainder.Obstacles;
import dev.plusminus.plan.remainder.Rows;
import dev.plusminus.plan.remainder.Step;
import dev.plusminus.plan.remainder.Trace;
import dev.plusminus.plan.remainder.Windows;
import dev.plusminus.plan.scan.Definitions;
import dev.plusminus.plan.scan.Expressions;
import dev.plusminus.spark.Aliases;
import dev.plusminus.spark.Scala;
import dev.plusminus.stats.BlockReducer;
import dev.plusminus.stats.Estimand;
import dev.plusminus.stats.GroupKey;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.NamedExpression;
import org.apache.spark.sql.catalyst.expressions.aggregate.AggregateExpression;
import org.apache.spark.sql.catalyst.expressions.aggregate.Count;
import org.apache.spark.sql.catalyst.expressions.aggregate.DeclarativeAggregate;
import org.apache.spark.sql.catalyst.expressions.aggregate.Max;
import org.apache.spark.sql.catalyst.planning.PhysicalAggregation$;
import org.apache.spark.sql.catalyst.plans.logical.Aggregate;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.Project;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.FractionalType;
import org.apache.spark.sql.types.NumericType;

/**
 * One GROUP BY that a sample answers: the keys and numbers to take from each row, and the calls
 * that must be exact beside them.
 */
public final class SampledAggregate {
  final Aggregate node;
  final Measures measures = new Measures();
  final List<NamedExpression> keys;
  final List<NamedExpression> results;
  final List<AggregateCall> calls = new ArrayList<>();
  final List<AggregateExpression> exactCalls = new ArrayList<>();

  /** The rows that it groups. The sets of a rollup have the same. */
  final LogicalPlan rows;

  /** Its keys, and then its measures' values, in those. */
  final List<Expression> inputs;

  private final LogicalPlan beside;
  private Windows.Need need = Windows.Need.NOTHING;

  SampledAggregate(Aggregate node) {
    this.node = node;
    var parts = PhysicalAggregation$.MODULE$.unapply(node).get();
    keys = Scala.list(parts._1());
    results = Scala.list(parts._3());
    for (AggregateExpression call : Scala.list(parts._2())) {
      List<Estimand> estimands = AggregateFunctions.estimands(call, measures);
      if (estimands.isEmpty()) {
        exactCalls.add(call);
      } else {
        calls.add(new AggregateCall(call, estimands));
      }
    }
    Definitions renamed = new Definitions(List.of());
    boolean onlyRenames =
        node.child() instanceof Project projection
            && Scala.list(projection.projectList()).stream()
                .allMatch(
                    column ->
                        column instanceof Attribute
                            || ((Expression) column).children().head().children().isEmpty());
    if (onlyRenames) {
      renamed.project(Scala.list(((Project) node.child()).projectList()));
    }
    rows = onlyRenames ? node.child().children().head() : node.child();
    List<Expression> grouping = Scala.list(node.groupingExpressions());
    inputs =
        Stream.concat(grouping.stream(), measures.values.stream()).map(renamed::inline).toList();
    beside =
        node.makeCopy(
            Scala.fieldsOf(
                node,
                Map.of(
                    1,
                    Scala.seq(
                        Stream.concat(grouping.stream(), exactCalls.stream())
                            .map(Aliases::of)
                            .toList()))));
  }

  /** Why no sample of its rows would answer it. */
  Optional<String> whyNot() {
    if (calls.isEmpty()) {
      return Optional.of(
          exactCalls.isEmpty()
              ? "no sample can list all the values of "
                  + keys.stream()
                      .map(key -> Obstacles.quote((Expression) key))
                      .collect(Collectors.joining(", "))
              : AggregateFunctions.whyNot(exactCalls.get(0)));
    }
    return keys.stream()
        .map(Expression.class::cast)
        .filter(key -> !isKey(key.dataType()))
        .findFirst()
        .map(
            key ->
                "groups are not sampled by "
                    + Obstacles.quote(key)
                    + ", which is of the type "
                    + key.dataType().simpleString()
                    + "; group by plain text, numbers or times");
  }

  /** Whether a {@link GroupKey} can hold its values. Text with a collation is no such type. */
  static boolean isKey(DataType type) {
    return type instanceof NumericType
        || List.of(
                DataTypes.StringType,
                DataTypes.BooleanType,
                DataTypes.DateType,
                DataTypes.TimestampType,
                DataTypes.TimestampNTZType)
            .contains(type);
  }

  public List<DataType> keyTypes() {
    return keys.stream().map(key -> key.toAttribute().dataType()).toList();
  }

  /** Notes what a step above it needs of its groups. */
  void needs(Windows.Need more) {
    need = more.compareTo(need) > 0 ? more : need;
  }

  /** Its keys and the calls that no sample answers, as a query of their own. */
  Optional<LogicalPlan> exactPart() {
    return Optional.of(beside).filter(any -> !exactCalls.isEmpty());
  }

  /** It gives the keys, and then the results of the calls. */
  Step step(int number) {
    return new Step(
        new Heading(
            Stream.of(
                    keys.stream().map(NamedExpression::toAttribute),
                    exactCalls.stream().map(AggregateExpression::resultAttribute),
                    calls.stream().map(call -> call.call().resultAttribute()))
                .<Attribute>flatMap(some -> some)
                .toList(),
            Stream.of(
                    Collections.nCopies(keys.size(), Kind.EXACT).stream(),
                    IntStream.range(0, exactCalls.size())
                        .mapToObj(i -> mayAssume(i) ? Kind.DECIDED : Kind.EXACT),
                    calls.stream().map(AggregateCall::kind))
                .<Kind>flatMap(some -> some)
                .toList()),
        trace -> run(number, trace));
  }

  /**
   * One NaN would make a sampled mean of the same column wrong too, so the maximum is no less safe
   * for leaving it out.
   */
  private boolean mayAssume(int exactCall) {
    return exactCalls.get(exactCall).aggregateFunction() instanceof Max max
        && max.dataType() instanceof FractionalType
        && !(max.dataType() instanceof DecimalType)
        && calls.stream()
            .anyMatch(
                call ->
                    call.call().aggregateFunction() instanceof DeclarativeAggregate own
                        && !(own instanceof Count)
                        && own.exists(part -> part.semanticEquals(max.child())));
  }

  ExactRows.Beside beside(boolean needsAll) {
    return new ExactRows.Beside(
        beside,
        keys.size(),
        needsAll,
        !exactCalls.isEmpty(),
        IntStream.range(0, exactCalls.size())
            .filter(this::mayAssume)
            .boxed()
            .collect(Collectors.toSet()));
  }

  private Rows run(int number, Trace trace) {
    Estimates estimates = trace.estimates();
    Set<GroupKey> groups = new TreeSet<>(estimates.keys(number));
    boolean wantsList = need != Windows.Need.NOTHING && estimates.mayMissGroups(number);
    Optional<ExactRows.Groups> exact =
        exactCalls.isEmpty() && !wantsList
            ? Optional.empty()
            : trace
                .exact()
                .ofGroups(
                    beside(wantsList && (exactCalls.isEmpty() || need == Windows.Need.ALL_GROUPS)),
                    groups.stream().map(key -> key.of(0)).toList());
    exact.ifPresent(own -> own.results().keySet().forEach(key -> groups.add(key.of(number))));
    exact.filter(ExactRows.Groups::areAll).ifPresent(any -> estimates.listed(number));
    List<DataType> types = keyTypes();
    List<List<Figure>> all = new ArrayList<>();
    for (GroupKey key : groups) {
      List<Figure> row = new ArrayList<>();
      IntStream.range(0, keys.size())
          .forEach(
              i -> row.add(Figure.exactly(Expressions.stored(key.values().get(i), types.get(i)))));
      if (!exactCalls.isEmpty()) {
        row.addAll(
            exact
                .map(own -> own.results().get(key.of(0)))
                .orElseThrow(() -> new Abandoned(whyScanned())));
      }
      calls.forEach(
          call ->
              row.add(keys.isEmpty() ? call.in(key, estimates).fixed() : call.in(key, estimates)));
      all.add(row);
    }
    return new Rows(all, estimates.mayMissGroups(number) ? Set.of(number) : Set.of());
  }

  /** Where its exact part costs most of a scan. */
  String whyScanned() {
    return AggregateFunctions.whyNot(exactCalls.get(0))
        + ", and it takes most of a scan; leave it out, or ask for it in a query of its own";
  }

  public BlockReducer.Layout layout() {
    return measures.layout();
  }
}
